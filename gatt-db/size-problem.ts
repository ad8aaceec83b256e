import type { DatabaseDefinition } from './definition.ts';
import { descriptorsOf, impliedServices, notifies } from './implied.ts';
import { Limits } from './limits.ts';
import { located, servicesOf, type Path, type Problem } from './located.ts';

/** The first thing that does not fit in the stack. */
export function sizeProblemOf(database: DatabaseDefinition): Problem | undefined {
  const tooMany = (what: string, limit: number, path: Path): Problem => ({
    path,
    message: `too many ${what}: a database holds at most ${limit}`,
  });
  if ((database.capabilities?.length ?? 0) > Limits.capabilities) {
    return tooMany('capabilities', Limits.capabilities, ['capabilities', Limits.capabilities]);
  }
  let attributes = 0;
  let notifying = 0;
  for (const [service, path] of [...located(impliedServices(database)), ...servicesOf(database)]) {
    attributes += 1 + (service.includes?.length ?? 0);
    if (attributes > Limits.attributes) return tooMany('attributes', Limits.attributes, path);
    for (const [characteristic, at] of located(service.characteristics, ...path, 'characteristics')) {
      attributes += 2 + descriptorsOf(characteristic).length;
      if (attributes > Limits.attributes) return tooMany('attributes', Limits.attributes, at);
      if (notifies(characteristic) && ++notifying > Limits.notifyingCharacteristics) {
        return tooMany('characteristics that notify or indicate', Limits.notifyingCharacteristics, at);
      }
    }
  }
  return undefined;
}
