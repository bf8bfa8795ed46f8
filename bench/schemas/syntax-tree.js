import * as z from "zod";

/**
 * ESTree: every node of an ES5 script, with the fields that acorn gives it.
 * @param {(nodes: any) => z.ZodType} unite Makes the union of the nodes.
 */
export function syntaxTree(unite) {
  /** @type {z.ZodType} */
  const node = z.lazy(() => anyNode);
  const nodes = z.array(node);
  const literal = z.union([z.string(), z.number(), z.boolean(), z.null(), z.instanceof(RegExp)]);
  const shapes = {
    Identifier: { name: z.string() },
    Literal: {
      value: literal,
      raw: z.string(),
      regex: z.object({ pattern: z.string(), flags: z.string() }).optional(),
    },
    Program: { body: nodes, sourceType: z.string() },
    ExpressionStatement: { expression: node, directive: z.string().optional() },
    BlockStatement: { body: nodes },
    EmptyStatement: {},
    DebuggerStatement: {},
    WithStatement: { object: node, body: node },
    ReturnStatement: { argument: node.nullable() },
    LabeledStatement: { body: node, label: node },
    BreakStatement: { label: node.nullable() },
    ContinueStatement: { label: node.nullable() },
    IfStatement: { test: node, consequent: node, alternate: node.nullable() },
    SwitchStatement: { discriminant: node, cases: nodes },
    SwitchCase: { consequent: nodes, test: node.nullable() },
    ThrowStatement: { argument: node },
    TryStatement: { block: node, handler: node.nullable(), finalizer: node.nullable() },
    CatchClause: { param: node.nullable(), body: node },
    WhileStatement: { test: node, body: node },
    DoWhileStatement: { body: node, test: node },
    ForStatement: { init: node.nullable(), test: node.nullable(), update: node.nullable(), body: node },
    ForInStatement: { left: node, right: node, body: node },
    FunctionDeclaration: {
      id: node.nullable(),
      expression: z.boolean(),
      generator: z.boolean(),
      async: z.boolean(),
      params: nodes,
      body: node,
    },
    VariableDeclaration: { declarations: nodes, kind: z.enum(["var", "let", "const"]) },
    VariableDeclarator: { id: node, init: node.nullable() },
    ThisExpression: {},
    ArrayExpression: { elements: z.array(node.nullable()) },
    ObjectExpression: { properties: nodes },
    Property: {
      method: z.boolean(),
      shorthand: z.boolean(),
      computed: z.boolean(),
      key: node,
      value: node,
      kind: z.enum(["init", "get", "set"]),
    },
    FunctionExpression: {
      id: node.nullable(),
      expression: z.boolean(),
      generator: z.boolean(),
      async: z.boolean(),
      params: nodes,
      body: node,
    },
    UnaryExpression: { operator: z.string(), prefix: z.boolean(), argument: node },
    UpdateExpression: { operator: z.string(), prefix: z.boolean(), argument: node },
    BinaryExpression: { left: node, operator: z.string(), right: node },
    AssignmentExpression: { operator: z.string(), left: node, right: node },
    LogicalExpression: { left: node, operator: z.string(), right: node },
    MemberExpression: { object: node, property: node, computed: z.boolean(), optional: z.boolean() },
    ConditionalExpression: { test: node, consequent: node, alternate: node },
    CallExpression: { callee: node, arguments: nodes, optional: z.boolean() },
    NewExpression: { callee: node, arguments: nodes },
    SequenceExpression: { expressions: nodes },
  };
  const anyNode = unite(
    Object.entries(shapes).map(([type, shape]) =>
      z.object({ type: z.literal(type), start: z.number(), end: z.number(), ...shape }),
    ),
  );
  return node;
}
