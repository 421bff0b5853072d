import { proveReflections } from "./equality.js";

proveReflections("SwiftShader", /^resident.*teams/);
proveReflections("PoCL", /^streamed/);
