#!/usr/bin/env node
import { runCommandLine } from "./command-line.js";
import { optimizeLater } from "./compiler-patience.js";

optimizeLater();
await runCommandLine();
