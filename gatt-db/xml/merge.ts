import type { Element } from './element.ts';

/** An element has at most one child of each of these kinds. */
const SINGLE = ['capabilities_declare', 'capabilities', 'properties', 'value', 'description', 'aggregate'];

/** Appends a fragment's children, except those that stand for a child already there, which they amend. */
export function mergeChildren(target: Element, fragment: Element): void {
  const existing = new Map(target.children.map((child) => [identityOf(child), child]));
  existing.delete(undefined);
  for (const child of fragment.children) {
    const match = existing.get(identityOf(child));
    if (!match) {
      target.children.push(child);
      continue;
    }
    for (const [name, attribute] of child.attributes) match.attributes.set(name, attribute);
    if (child.text.trim() !== '') match.text = child.text;
    mergeChildren(match, child);
  }
}

function identityOf(element: Element): string | undefined {
  if (SINGLE.includes(element.name)) return element.name;
  const key = element.name === 'capability' ? element.text.trim() : element.string('instance_id');
  return key === undefined ? undefined : `${element.name} ${key}`;
}
