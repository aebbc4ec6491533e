// Reads the public API from the type declarations, as a user's editor does.
import { join, relative } from 'node:path';
import ts from 'typescript';
import { checkout } from './project.js';

const OPTIONS = { module: ts.ModuleKind.Node20, noLib: true, types: [] };

/** Other packages stay unread, which saves seconds. */
function ownDeclarations(entry) {
  const host = ts.createCompilerHost(OPTIONS);
  host.resolveModuleNameLiterals = (names, file) =>
    names.map(({ text }) => (text.startsWith('.') ? ts.resolveModuleName(text, file, OPTIONS, host) : {}));
  return ts.createProgram([entry], OPTIONS, host);
}

const isPrivate = (node) =>
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0 ||
  (node.name !== undefined && ts.isPrivateIdentifier(node.name));

const isNamedType = (node) =>
  ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isClassDeclaration(node);

const nameOf = (node) => node.name?.getText() ?? (ts.isConstructorDeclaration(node) ? 'constructor' : '()');

/** The public members of a class, an interface, or the object types that an alias is made of. */
function membersOf(node) {
  const members =
    node.members ??
    (node.types ?? [node.type]).flatMap((type) => type?.members ?? (type?.types ? membersOf(type) : []));
  return members.filter((member) => !isPrivate(member));
}

export function readPublicApi(name = 'index') {
  const entry = join(checkout, `dist/${name}.d.ts`);
  const program = ownDeclarations(entry);
  const checker = program.getTypeChecker();
  const target = (symbol) =>
    symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  const exportsOf = (module, prefix) =>
    checker.getExportsOfModule(module).flatMap((alias) => {
      const symbol = target(alias);
      const name = prefix + alias.name;
      const isValue = checker.getTypeOfSymbol(module).getProperty(alias.name) !== undefined;
      return symbol.flags & ts.SymbolFlags.ValueModule ? exportsOf(symbol, `${name}.`) : [{ name, symbol, isValue }];
    });
  const exported = exportsOf(checker.getSymbolAtLocation(program.getSourceFile(entry)), '');
  const exportedNodes = new Set(exported.flatMap(({ symbol }) => symbol.declarations));

  // The exports, and every type that their signatures lead to.
  const reachable = new Set(exportedNodes);
  const needed = new Set();
  function visit(node, isInSignature) {
    if (ts.isClassElement(node) && isPrivate(node)) return;
    const name = ts.isTypeReferenceNode(node)
      ? node.typeName
      : ts.isImportTypeNode(node)
        ? node.qualifier
        : node.expression;
    for (const found of (name && target(checker.getSymbolAtLocation(name))?.declarations?.filter(isNamedType)) ?? []) {
      reachable.add(found);
      if (isInSignature && ts.getCombinedModifierFlags(found) & ts.ModifierFlags.Export) needed.add(found);
    }
    ts.forEachChild(node, (child) =>
      visit(
        child,
        isInSignature || ts.isFunctionLike(node) || ts.isPropertySignature(node) || ts.isPropertyDeclaration(node),
      ),
    );
  }
  for (const node of reachable) visit(node, false);

  const place = (node) => relative(checkout, node.getSourceFile().fileName);
  const hasComment = (node) => ts.getJSDocCommentsAndTags(node).length > 0;
  return {
    /** Every exported name, such as `audio.decode`. */
    names: exported.map(({ name }) => name),
    /** Those that exist at run time. */
    values: exported.filter(({ isValue }) => isValue).map(({ name }) => name),
    /** The members of exported classes, such as `audio.AudioIOTensor.read`. */
    members: exported.flatMap(({ name, symbol }) =>
      symbol.declarations
        .filter(ts.isClassDeclaration)
        .flatMap(membersOf)
        .map((member) => `${name}.${nameOf(member)}`),
    ),
    undocumented: [...reachable].flatMap((node) =>
      [node, ...membersOf(node)]
        .filter((each) => !hasComment(each))
        .map((each) => `${place(node)}: ${nameOf(node)}${each === node ? '' : `.${nameOf(each)}`}`),
    ),
    /** Types of parameters, results and properties that a user cannot import. */
    unexported: [...needed].filter((node) => !exportedNodes.has(node)).map((node) => `${place(node)}: ${nameOf(node)}`),
  };
}
