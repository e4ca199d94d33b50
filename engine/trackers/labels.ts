const FAMILIES: Record<string, { color: string; names: string[] }> = {
  Type: { color: '1d76db', names: ['Bug', 'Feature', 'Refactor', 'Documentation', 'Test', 'Chore'] },
  Priority: { color: 'd93f0b', names: ['Low', 'Medium', 'High', 'Critical'] },
  Complexity: { color: '5319e7', names: ['Simple', 'Medium', 'Complex'] },
  Efforts: { color: '0e8a16', names: ['XS', 'S', 'M', 'L', 'XL'] },
  Status: { color: 'fbca04', names: ['In-Progress', 'Blocked', 'Failed', 'Deferred'] },
};

export const LABELS = Object.entries(FAMILIES).flatMap(([family, { names }]) =>
  names.map((name) => `${family}/${name}`),
);

/** Equal for two spellings of one label: letter case, a space after the slash, `Effort/` for `Efforts/`. */
export function labelKey(name: string): string {
  return name
    .toLowerCase()
    .replace(/\s*\/\s*/, '/')
    .replace(/^effort\//, 'efforts/');
}

export const familyOf = (name: string): string => labelKey(name).replace(/\/.*/s, '/');

export function colorOf(name: string): string {
  return Object.entries(FAMILIES).find(([family]) => familyOf(`${family}/`) === familyOf(name))?.[1].color ?? 'ededed';
}

/** A new label's name, in the spelling that the repository uses for its family. */
export function spelledLike(name: string, existing: readonly string[]): string {
  const sibling = name.includes('/') && existing.find((label) => familyOf(label) === familyOf(name));
  return sibling ? sibling.replace(/\/.*/s, '') + name.slice(name.indexOf('/')) : name;
}
