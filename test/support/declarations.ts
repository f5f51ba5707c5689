// The package's public types as text, without comments or paths, so that moving a file changes nothing.
import { join } from 'node:path';
import ts from 'typescript';
import { ROOT } from './command.ts';

const DIST = join(ROOT, 'dist/');
const printer = ts.createPrinter({ removeComments: true });
const verbatim = ts.factory.createIdentifier;

const isPrivate = (node) =>
  ts.isClassElement(node) &&
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier ||
    (node.name !== undefined && ts.isPrivateIdentifier(node.name)));

/** The values of numbers are in another snapshot. */
const isNumber = (node) =>
  ts.isVariableDeclaration(node) &&
  /^(number|-?\d+)$/.test((node.type ?? node.initializer).getText());

const isPick = (node) => (node.typeName ?? node.expression)?.text === 'Pick';
const isKeyOf = (node) =>
  ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.KeyOfKeyword;

/**
 * `entries` maps each entry point's name to its declaration file. Gives a title and lines for each,
 * and then for the types that those mention but none exports.
 */
export function publicDeclarations(entries) {
  // Node's types and the language's are only named, so they need not be loaded.
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(Object.values(entries), options);
  const checker = program.getTypeChecker();
  const resolved = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exportsOf = (file) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
      .toSorted((one, other) => (one.name < other.name ? -1 : 1));

  const exported = Object.values(entries).flatMap(exportsOf);
  const constructible = exported
    .filter((symbol) => !symbol.declarations.some(ts.isTypeOnlyImportOrExportDeclaration))
    .map((symbol) => resolved(symbol).valueDeclaration);
  const mentioned = new Set();
  const inherited = new Set();

  /** Notes a mention of one of the package's declarations, and undoes any renaming by an import. */
  function trueName(identifier) {
    const found = checker.getSymbolAtLocation(identifier);
    const symbol = found && resolved(found);
    const node = symbol?.declarations?.[0];
    const isTopLevel =
      node?.parent && (ts.isSourceFile(node.parent) || ts.isVariableDeclaration(node));
    if (!isTopLevel || !node.getSourceFile().fileName.startsWith(DIST)) return identifier.text;
    mentioned.add(symbol);
    if (ts.isHeritageClause(identifier.parent.parent)) inherited.add(symbol);
    return symbol.name;
  }

  /** Null unless the type is a known set of strings. */
  function stringsOf(node) {
    const type = checker.getTypeFromTypeNode(node);
    const parts = type.isUnion() ? type.types : [type];
    return parts.every((part) => part.isStringLiteral())
      ? parts.map(({ value }) => value).sort()
      : null;
  }

  /** What `Pick` and `keyof` leave out is not public, so they are worked out. */
  function workedOut(node) {
    if (isKeyOf(node))
      return stringsOf(node)
        ?.map((key) => `'${key}'`)
        .join(' | ');
    if (!isPick(node)) return undefined;
    const [whole, keys] = node.typeArguments;
    const member = (key) => checker.getTypeFromTypeNode(whole).getProperty(key).declarations[0];
    const members = stringsOf(keys)?.map((key) => print(member(key)).replace(/\n\s*/g, ' '));
    return members && `{ ${members.join(' ')} }`;
  }

  function plain(node) {
    if ([ts.SyntaxKind.ExportKeyword, ts.SyntaxKind.DeclareKeyword].includes(node.kind))
      return undefined;
    if (isPrivate(node)) return undefined;
    if (ts.isConstructorDeclaration(node) && !constructible.includes(node.parent)) return undefined;
    if (ts.isIdentifier(node)) return verbatim(trueName(node));
    const text = workedOut(node);
    if (text !== undefined) return verbatim(text);
    const copy = ts.visitEachChild(node, plain, undefined);
    if (!ts.isImportTypeNode(copy) || copy.qualifier === undefined) return copy;
    const create = copy.isTypeOf ? 'createTypeQueryNode' : 'createTypeReferenceNode';
    return ts.factory[create](copy.qualifier, copy.typeArguments);
  }

  function print(node) {
    const text = printer.printNode(ts.EmitHint.Unspecified, plain(node), node.getSourceFile());
    return ts.isVariableDeclaration(node) ? `const ${text};` : text;
  }

  function describe(symbol) {
    const { name, declarations } = resolved(symbol);
    const alias = name === symbol.name ? '' : `${symbol.name} is `;
    return declarations.filter((node) => !isNumber(node)).map((node) => alias + print(node));
  }

  const sections = Object.entries(entries).map(([title, file]) => [
    title,
    exportsOf(file).flatMap(describe),
  ]);
  const listed = new Set(exported.map(resolved));
  const others = [];
  // The set grows meanwhile.
  for (const symbol of mentioned) {
    if (listed.has(symbol)) continue;
    const isInternal = symbol.flags & ts.SymbolFlags.Class && !inherited.has(symbol);
    others.push(...(isInternal ? [`internal class ${symbol.name}`] : describe(symbol)));
  }
  return [...sections, ['mentioned above, but not exported', others.sort()]].map(
    ([title, texts]) => [title, texts.flatMap((text) => text.split('\n'))],
  );
}
