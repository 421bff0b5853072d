import { join } from "node:path";

import ts from "typescript";

import { root } from "../support/kustomize.js";

function moduleOf({ apiVersion, kind }) {
  const models = apiVersion.startsWith("keda.sh/")
    ? "@kubernetes-models/keda"
    : "kubernetes-models";
  return `${models}/${apiVersion}/${kind}`;
}

/** The schemas let unknown keys pass. The compiler, given each object as a literal, does not. */
function typeFaults(objects) {
  const name = join(root, "manifests.ts");
  const text = objects
    .map((object, index) => {
      const type = `import("${moduleOf(object)}").I${object.kind}`;
      return `export const object${index}: ${type} = ${JSON.stringify(object)};`;
    })
    .join("\n");
  const options = {
    module: ts.ModuleKind.NodeNext,
    strict: true,
    types: [],
    lib: ["lib.es5.d.ts"],
  };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (path) => (path === name ? text : readFile(path));
  const program = ts.createProgram([name], options, host);
  return program
    .getSemanticDiagnostics(program.getSourceFile(name))
    .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, " "));
}

export async function schemaFaults(objects) {
  const faults = typeFaults(objects);
  for (const object of objects) {
    const Model = (await import(moduleOf(object)))[object.kind];
    try {
      new Model(object).validate();
    } catch (error) {
      faults.push(`${object.kind} ${object.metadata.name}: ${error.message}`);
    }
  }
  return faults;
}
