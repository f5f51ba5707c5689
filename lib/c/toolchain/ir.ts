// Reads instructions and types in clang's unoptimised LLVM IR, only as deeply as the rewrites need.
//
// Clang 14 writes a pointer with its type, as `i32*`, and later ones write `ptr`. Only this file
// knows that. The rewrites write `i32*`, which a later clang reads as `ptr`.

export interface IrCall {
  /** Up to the result's type, as in `  %3 = call `. */
  readonly start: string;
  readonly result: string;
  /** Without its `@`. Null if the call is through a pointer. */
  readonly callee: string | null;
  /** Each with its type and attributes. */
  readonly args: readonly string[];
  readonly variadic: boolean;
}

export const GLOBAL_NAME = /@([-\w$.]+|"[^"]*")/;
const BASE_TYPE = /^(?:%(?:[-\w$.]+|"[^"]*")|(?:void|ptr|i\d+|half|float|double|fp128)\b)/;
const ATTRIBUTE = /^(?:align \d+|\w+(?:\([^)]*\))?) /;

export function isFixedAlloca(line: string): boolean {
  return line.includes(' = alloca ') && !/, i\d+ [^{}]*$/.test(line);
}

export function labelOf(line: string): string | null {
  return /^([-\w$.]+):/.exec(line)?.[1] ?? null;
}

/** The index just after the bracket that closes the one at `open`. */
export function afterBrackets(text: string, open: number): number {
  let depth = 0;
  for (let at = open; at < text.length; at++) {
    if (text[at] === '"') at = Math.max(at, text.indexOf('"', at + 1));
    else if ('([{<'.includes(text[at])) depth++;
    else if (')]}>'.includes(text[at]) && --depth === 0) return at + 1;
  }
  return text.length;
}

/** Splits at the commas that are outside brackets. */
export function splitList(text: string): string[] {
  const items = [];
  let start = 0;
  for (let at = 0; at < text.length; at++) {
    if ('([{<'.includes(text[at])) at = afterBrackets(text, at) - 1;
    else if (text[at] === ',') {
      items.push(text.slice(start, at).trim());
      start = at + 1;
    }
  }
  return text.trim() === '' ? [] : [...items, text.slice(start).trim()];
}

/** The items in the brackets that open at that index. */
export function listAt(text: string, open: number): string[] {
  return splitList(text.slice(open + 1, afterBrackets(text, open) - 1));
}

/** The first type in the text, after any keywords, and what follows it. */
export function takeType(text: string): [type: string, rest: string] {
  while (!BASE_TYPE.test(text) && ATTRIBUTE.test(text)) text = text.replace(ATTRIBUTE, '');
  let end = BASE_TYPE.exec(text)?.[0].length ?? afterBrackets(text, 0);
  for (;;) {
    if (text[end] === '*') end++;
    else if (text.startsWith(' (', end) && text[afterBrackets(text, end + 1)] === '*')
      end = afterBrackets(text, end + 1);
    else return [text.slice(0, end), text.slice(end).trimStart()];
  }
}

export function leadingType(text: string): string {
  return takeType(text)[0];
}

export function isPointer(type: string): boolean {
  return type === 'ptr' || type.endsWith('*');
}

/** For a type that came from clang, since `ptr*` is refused. */
export function pointerTo(type: string): string {
  return type === 'ptr' ? type : `${type}*`;
}

/** Null for any other instruction, and for inline assembly. */
export function parseCall(line: string): IrCall | null {
  const start = /^ *(?:%\S+ = )?call /.exec(line)?.[0];
  if (start === undefined) return null;
  const [result, afterResult] = takeType(line.slice(start.length));
  const variadic = afterResult.startsWith('(');
  const rest = variadic ? afterResult.slice(afterBrackets(afterResult, 0) + 1) : afterResult;
  if (rest.startsWith('asm ')) return null;
  const isConstant = /^\w+ \(/.test(rest);
  const open = isConstant ? afterBrackets(rest, rest.indexOf('(')) : rest.indexOf('(');
  const isDirect = /^(@|bitcast \([^@]*\)\* @)/.test(rest);
  const callee = isDirect ? (GLOBAL_NAME.exec(rest)?.[1] ?? null) : null;
  return { start, result, callee, args: listAt(rest, open), variadic };
}
