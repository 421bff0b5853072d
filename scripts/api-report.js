// The TypeScript API as the compiler sees it: every export, and every type of ours that one leads to.
import ts from "typescript";

const SPELLING =
  ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope;

const isOurs = (symbol) =>
  symbol?.declarations?.some((node) => !node.getSourceFile().fileName.includes("/node_modules/"));

const byName = (a, b) => (a.name < b.name ? -1 : 1);

function modifiersOf({ valueDeclaration }) {
  return valueDeclaration ? ts.getCombinedModifierFlags(valueDeclaration) : 0;
}

/** Leaves out what a class inherits from the language, such as an Error's stack. */
function membersOf(checker, type) {
  return checker
    .getPropertiesOfType(type)
    .filter((member) => !member.declarations?.length || isOurs(member))
    .filter((member) => !(modifiersOf(member) & ts.ModifierFlags.NonPublicAccessibilityModifier))
    .sort(byName);
}

const signaturesOf = (type) => [...type.getCallSignatures(), ...type.getConstructSignatures()];

/** The types that a type is made of. */
function partsOf(checker, type) {
  if (type.isUnionOrIntersection()) return type.types;
  if (!(type.flags & ts.TypeFlags.Object)) return [];
  const symbols = [...membersOf(checker, type), ...signaturesOf(type).flatMap((s) => s.parameters)];
  return [
    ...(type.aliasTypeArguments ?? []),
    ...(type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type) : []),
    ...checker.getIndexInfosOfType(type).map((index) => index.type),
    ...signaturesOf(type).map((signature) => signature.getReturnType()),
    ...symbols.map((symbol) => checker.getTypeOfSymbol(symbol)),
  ];
}

function spellMember(checker, member) {
  const fixed = modifiersOf(member) & ts.ModifierFlags.Readonly ? "readonly " : "";
  const optional = member.flags & ts.SymbolFlags.Optional ? "?" : "";
  return `${fixed}${member.name}${optional}: ${spell(checker, checker.getTypeOfSymbol(member))}`;
}

const isRecord = (checker, type) =>
  (type.isIntersection() || type.flags & ts.TypeFlags.Object) &&
  !checker.isArrayLikeType(type) &&
  membersOf(checker, type).length > 0;

/** Choices and members go in order of name: the compiler's order follows that of its files. */
function spell(checker, type, flags = 0) {
  const plain = checker.typeToString(type, undefined, SPELLING | flags);
  if (!flags && (type.aliasSymbol || type.isClassOrInterface())) {
    const inner = type.aliasTypeArguments?.map((argument) => spell(checker, argument));
    return inner ? `${type.aliasSymbol.name}<${inner.join(", ")}>` : plain;
  }
  if (type.isUnion()) {
    const choices = type.types.map((choice) => spell(checker, choice)).sort();
    return choices.join(" | ").replace(/\bfalse \| (.*)true\b/, "$1boolean");
  }
  if (checker.isArrayType(type)) {
    return `${type.symbol.name}<${spell(checker, checker.getTypeArguments(type)[0])}>`;
  }
  if (!isRecord(checker, type)) return plain;
  return `{ ${membersOf(checker, type)
    .map((member) => spellMember(checker, member))
    .join("; ")} }`;
}

function spellType(checker, name, type) {
  if (!isRecord(checker, type)) {
    return `type ${name} = ${spell(checker, type, ts.TypeFormatFlags.InTypeAlias)}`;
  }
  const lines = membersOf(checker, type).map((member) => `  ${spellMember(checker, member)}\n`);
  return `type ${name} = {\n${lines.join("")}}`;
}

function spellValue(checker, name, type) {
  const signatures = signaturesOf(type);
  if (signatures.length === 0)
    return [`const ${name}: ${checker.typeToString(type, undefined, SPELLING)}`];
  const keyword = type.getConstructSignatures().length > 0 ? "class" : "function";
  return signatures.map(
    (s) => `${keyword} ${name}${checker.signatureToString(s, undefined, SPELLING)}`,
  );
}

/** One paragraph for each name, in order of name, with no comments and no paths. */
export function apiReport(entry) {
  const program = ts.createProgram([entry], {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: [],
  });
  const checker = program.getTypeChecker();
  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  const paragraphs = [];
  const reached = new Set();
  const exported = new Set();
  for (const given of checker.getExportsOfModule(module).sort(byName)) {
    const { name, flags } = given;
    const symbol = flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(given) : given;
    exported.add(symbol);
    if (symbol.flags & ts.SymbolFlags.Value) {
      const type = checker.getTypeOfSymbol(symbol);
      paragraphs.push(...spellValue(checker, name, type).map((text) => `export ${text}`));
      reached.add(type);
    }
    if (symbol.flags & ts.SymbolFlags.Type) {
      const type = checker.getDeclaredTypeOfSymbol(symbol);
      paragraphs.push(`export ${spellType(checker, name, type)}`);
      reached.add(type);
    }
  }
  const unexported = new Set();
  // A set's iterator visits what is added on the way.
  for (const type of reached) {
    for (const part of partsOf(checker, type)) reached.add(part);
    const symbol = type.aliasSymbol ?? (type.isClassOrInterface() ? type.symbol : undefined);
    if (isOurs(symbol) && !exported.has(symbol))
      unexported.add(spellType(checker, symbol.name, type));
  }
  const text = [...paragraphs, ...[...unexported].sort()].join("\n\n");
  // The compiler orders the choices within a signature as it first met them.
  const sorted = (choices) => choices.split(" | ").sort().join(" | ");
  return `${text.replace(/import\("[^)]*\)\./g, "").replace(/"[^"]*"(?: \| "[^"]*")+/g, sorted)}\n`;
}
