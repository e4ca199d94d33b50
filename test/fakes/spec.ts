// Holds exchanges to a service's own OpenAPI file, which is not part of this project.
import fs from 'node:fs';
import path from 'node:path';
import { Ajv } from 'ajv';
import { ROOT } from '../../scripts/host/sandbox.ts';

const SPECS = process.env.PACELINE_SPECS ?? path.join(ROOT, '..', 'shared', 'specs');
export const hasSpecs = fs.existsSync(path.join(SPECS, 'gitea.json'));

/** Where Gitea's file is known to differ from its server. */
const NULLABLE = ['milestone', 'pull_request', 'due_on', 'merged_at'];
const UNDECLARED = ['DELETE ~/issues/{index}/dependencies 201'];
const MERGE_SPELLINGS = { Do: 'do', MergeTitleField: 'merge_title_field', MergeMessageField: 'merge_message_field' };

const resolve = (spec, node) =>
  node?.$ref
    ? resolve(
        spec,
        node.$ref
          .split('/')
          .slice(1)
          .reduce((at, key) => at[key], spec),
      )
    : node;

/**
 * The part of a schema that `value` touches, as plain JSON Schema that takes no unknown field. A request must have
 * every required field. A fake's reply need not: it gives only those that the client reads.
 */
function narrowed(spec, node, value, isRequest) {
  const schema = resolve(spec, node);
  const narrow = (inner, part) => narrowed(spec, inner, part, isRequest);
  if (value === null && schema.nullable) return {};
  const choices = schema.oneOf ?? schema.anyOf;
  if (choices) return { anyOf: choices.map((choice) => narrow(choice, value)) };
  if (schema.allOf)
    return narrow(
      { type: 'object', properties: Object.assign({}, ...schema.allOf.map((part) => resolve(spec, part).properties)) },
      value,
    );
  const plain = { type: schema.type, enum: schema.enum };
  if (Array.isArray(value) && schema.items)
    return { ...plain, items: value.length > 0 ? value.map((item) => narrow(schema.items, item)) : {} };
  if (!schema.properties || typeof value !== 'object' || value === null) return plain;
  const known = Object.keys(value).filter((key) => schema.properties[key]);
  const properties = known.map((key) => [
    key,
    value[key] === null && spec.swagger && NULLABLE.includes(key) ? {} : narrow(schema.properties[key], value[key]),
  ]);
  return {
    ...plain,
    properties: Object.fromEntries(properties),
    additionalProperties: false,
    required: isRequest ? schema.required : undefined,
  };
}

/** What is wrong with the first exchange of each shape in `log`. */
export function specProblems(kind, log) {
  const spec = JSON.parse(fs.readFileSync(path.join(SPECS, `${kind}.json`), 'utf8'));
  const ajv = new Ajv({ strict: false });
  const mismatch = (schema, value, isRequest) =>
    ajv.validate(narrowed(spec, schema, value, isRequest), value) ? [] : [JSON.stringify(ajv.errors[0])];
  const shapes = new Map(
    log.map((each) => [
      JSON.stringify([
        each.method,
        each.template,
        Object.keys(each.query),
        Object.keys(each.body ?? {}),
        each.reply?.status,
        Boolean(each.reply?.body?.length),
      ]),
      each,
    ]),
  );
  return [...shapes.values()].flatMap(({ method, template, url, query, body, reply }) => {
    const operation = spec.paths[template?.replace('~', '/repos/{owner}/{repo}')]?.[method.toLowerCase()];
    if (!operation) return [`${method} ${url.pathname} is no operation`];
    const parameters = (operation.parameters ?? []).map((each) => resolve(spec, each));
    const problems = Object.keys(query).filter(
      (name) => !parameters.some((each) => each.in === 'query' && each.name === name),
    );
    const bodySchema =
      parameters.find((each) => each.in === 'body')?.schema ??
      operation.requestBody?.content['application/json'].schema;
    if (body)
      problems.push(
        ...mismatch(
          bodySchema,
          Object.fromEntries(Object.entries(body).map(([key, value]) => [MERGE_SPELLINGS[key] ?? key, value])),
          true,
        ),
      );
    if (reply?.status < 300 && !UNDECLARED.includes(`${method} ${template} ${reply.status}`)) {
      const declared = resolve(spec, operation.responses[reply.status]);
      const replySchema = declared?.schema ?? declared?.content?.['application/json'].schema;
      if (!declared) problems.push(`status ${reply.status}`);
      else if (replySchema) problems.push(...mismatch(replySchema, JSON.parse(JSON.stringify(reply.body)), false));
    }
    return problems.map((problem) => `${method} ${template}: ${problem}`);
  });
}
