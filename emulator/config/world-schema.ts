import { crossCheck } from './cross-check.ts';
import { worldFields } from './schema.ts';

/** A whole valid world: each part by itself, and the parts together. */
export const worldSchema = worldFields.superRefine((world, context) => {
  for (const { path, message } of crossCheck(world)) context.addIssue({ code: 'custom', path, message });
});
