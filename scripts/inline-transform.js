// AssemblyScript's `@inline` decorator on a function is not TypeScript, so neither Prettier nor
// ESLint can read it. This lets the kernels write it as a tag in the doc comment.
// asc drops the "./" of a relative transform in a nested asconfig.json, so that file reaches this
// one by way of node_modules.
import { Node, NodeKind, SourceKind } from "assemblyscript";

const TAGGED = /@inline\s*\*\/\s*(?:export\s+)?$/;

export default class InlineTransform {
  afterParse({ sources }) {
    for (const { sourceKind, statements, text } of sources) {
      if (sourceKind !== SourceKind.User && sourceKind !== SourceKind.UserEntry) continue;
      for (const statement of statements) {
        const { kind, range } = statement;
        if (kind !== NodeKind.FunctionDeclaration || !TAGGED.test(text.slice(0, range.start)))
          continue;
        const name = Node.createIdentifierExpression("inline", range);
        statement.decorators = [Node.createDecorator(name, null, range)];
      }
    }
  }
}
