// Inserts safepoints into JavaScript: at each function's entry, each loop's iteration and each
// `catch`. Nothing that it inserts contains a line break.
//
// While a job unwinds, every safepoint throws the unwind token again. That is how a `catch` passes
// the token on, and why `finally` blocks, which must run, are marked.
import MagicString from 'magic-string';
import type {
  ArrowFunctionExpression,
  BlockStatement,
  CatchClause,
  Function as FunctionNode,
  Node,
  Program,
  Statement,
} from 'oxc-parser';
import { forEachChild } from './children.js';

/**
 * The unary plus makes the call; lib/cpu/safepoints.ts says why. The first mention is optimised
 * away, but without it V8 would look the name up by a call wherever no interrupt has come yet.
 */
const SAFEPOINT = '__oceos_poll,__oceos_pending[0]!==0&&+__oceos_poll';

export function insertSafepoints(code: string, program: Program): MagicString {
  const text = new MagicString(code);

  // Openings are added on the way down the tree and closings on the way up, so that they nest.
  function visit(node: Node): void {
    const close = open(node, text);
    forEachChild(node, visit);
    if (close !== null) text.appendLeft(close.at, close.text);
  }

  visit(program);
  return text;
}

type Closing = { at: number; text: string } | null;

function open(node: Node, text: MagicString): Closing {
  switch (node.type) {
    case 'FunctionDeclaration':
    case 'FunctionExpression':
    case 'ArrowFunctionExpression':
      return openFunction(node, text);
    case 'ForStatement':
    case 'ForInStatement':
    case 'ForOfStatement':
    case 'WhileStatement':
    case 'DoWhileStatement':
      return openBody(node.body, text);
    case 'CatchClause':
      return openCatch(node, text);
    case 'TryStatement':
      return node.finalizer === null ? null : markFinally(node.finalizer, text);
    default:
      return null;
  }
}

function openFunction(
  { body }: FunctionNode | ArrowFunctionExpression,
  text: MagicString,
): Closing {
  if (body === null) return null;
  if (body.type !== 'BlockStatement') {
    text.appendLeft(body.start, `(${SAFEPOINT},`);
    return { at: body.end, text: ')' };
  }
  // "use strict" counts only while it comes first.
  const prologue = body.body.findLast(
    (statement) => 'directive' in statement && statement.directive,
  );
  text.appendLeft(prologue?.end ?? body.start + 1, `;${SAFEPOINT};`);
  return null;
}

function openBody(body: Statement, text: MagicString): Closing {
  if (body.type === 'BlockStatement') {
    text.appendLeft(body.start + 1, `${SAFEPOINT};`);
    return null;
  }
  text.appendLeft(body.start, `{${SAFEPOINT};`);
  return { at: body.end, text: '}' };
}

function openCatch({ param, body, start, end }: CatchClause, text: MagicString): Closing {
  if (param === null || param.type === 'Identifier') return openBody(body, text);
  // A pattern would take the token apart before the body's safepoint could pass it on.
  text.appendLeft(start, `catch(__oceos_error){${SAFEPOINT};try{throw __oceos_error}`);
  return { at: end, text: '}' };
}

function markFinally(block: BlockStatement, text: MagicString): Closing {
  text.appendLeft(block.start, '{const __oceos_outer=__oceos_enterFinally();try');
  return { at: block.end, text: 'finally{__oceos_leaveFinally(__oceos_outer)}}' };
}
