// Reads from the source what the playground shows of it. The npm package has no TypeScript files,
// so this is done when it is built, under Node 20.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";

/** A method, a property, a function or a constant. */
export interface Declaration {
  readonly name: string;
  /** Its parameters and result, if it can be called. */
  readonly signature?: string;
  /** A constant's value, which only the running library can tell. */
  readonly value?: number;
  /** Its doc comment. */
  readonly doc: string;
}

/** What the playground knows of the source. */
export interface Catalog {
  /** What `sys` has. */
  readonly sys: Declaration[];
  /** The constants and functions of `abi/`, of which the public API has most. */
  readonly abi: Declaration[];
  /** The text of the lessons and the gallery, by their paths from `userland/programs/`. */
  readonly programs: Record<string, string>;
}

/** The catalog of the source in the folder `root`. */
export function catalogOf(root: string): Catalog {
  const statementsIn = (folder: string): ts.Statement[] =>
    filesIn(join(root, folder)).flatMap(([name, text]) => [
      ...ts.createSourceFile(name, text, ts.ScriptTarget.Latest, true).statements,
    ]);
  const programs = ["", "gallery/"].flatMap((folder) =>
    filesIn(join(root, "userland/programs", folder)).map(([name, text]) => [folder + name, text])
  );
  return {
    sys: statementsIn("userland/script/sys").filter(ts.isClassDeclaration)
      .filter(({ name }) => name?.text.endsWith("Sys"))
      .flatMap(({ members }) => members.filter(isPublic).filter(isForCallers)).map(describe),
    abi: statementsIn("abi").flatMap(valuesOf).map(describe),
    programs: Object.fromEntries(programs),
  };
}

function filesIn(folder: string): [name: string, text: string][] {
  return readdirSync(folder).filter((name) => name.endsWith(".ts")).sort()
    .map((name) => [name, readFileSync(join(folder, name), "utf8").replaceAll("\r\n", "\n")]);
}

function isPublic(member: ts.ClassElement): boolean {
  return (ts.isMethodDeclaration(member) || ts.isGetAccessor(member)) &&
    ts.isIdentifier(member.name) &&
    !(ts.getCombinedModifierFlags(member) & ts.ModifierFlags.NonPublicAccessibilityModifier);
}

/** Where a method has overloads, the declaration with the body is not. */
function isForCallers(member: ts.ClassElement, index: number, all: ts.ClassElement[]): boolean {
  const hasBody = ts.isMethodDeclaration(member) && member.body !== undefined;
  return !hasBody || all[index - 1]?.name?.getText() !== member.name.getText();
}

/** The functions and constants that a statement exports. */
function valuesOf(statement: ts.Statement): ts.NamedDeclaration[] {
  const declared = ts.isVariableStatement(statement)
    ? [...statement.declarationList.declarations]
    : [statement].filter(ts.isFunctionDeclaration);
  return declared.filter((node) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Export);
}

function describe(node: ts.NamedDeclaration): Declaration {
  const comment = ts.getJSDocCommentsAndTags(node).findLast(ts.isJSDoc)?.comment;
  const isCallable = ts.isMethodDeclaration(node) || ts.isFunctionDeclaration(node);
  const signature = isCallable
    ? `(${node.parameters.map((one) => one.getText()).join(", ")}): ${node.type?.getText()}`
    : undefined;
  return {
    name: node.name!.getText(),
    signature: signature?.replace(/\s+/g, " "),
    doc: ts.getTextOfJSDocComment(comment)?.replace(/\s+/g, " ") ?? "",
  };
}
