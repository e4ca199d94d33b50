import type { GateFinding } from './findings.ts';
import { BUILT_IN } from './settings.ts';

/** SARIF 2.1.0, whose levels have the names of our severities. */
export function sarif(findings: readonly GateFinding[]): Record<string, unknown> {
  const ids = [...new Set([...Object.keys(BUILT_IN), ...findings.map(({ rule }) => rule)])];
  const rules = ids.map((id) => ({
    id,
    shortDescription: { text: BUILT_IN[id]?.summary ?? "The project's own gate" },
  }));
  const results = findings.map(({ rule, severity, file, line, message }) => {
    const artifactLocation = { uri: file.split('/').map(encodeURIComponent).join('/'), uriBaseId: '%SRCROOT%' };
    return {
      ruleId: rule,
      ruleIndex: ids.indexOf(rule),
      level: severity,
      // A viewer would make a link of text in brackets.
      message: { text: message.replace(/[[\]]/g, '\\$&') },
      locations: [{ physicalLocation: { artifactLocation, region: { startLine: line } } }],
    };
  });
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'Paceline', rules } }, results }],
  };
}
