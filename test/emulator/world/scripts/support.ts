import { scratchFile } from '../../../support/cli.ts';
import { watched } from '../peers/support.ts';

/** A script whose app has this body, from its second line on. */
export function appFile(body: string) {
  return scratchFile('firmware.ts', `export default (chip) => {\n${body}\n};`);
}

/** A world whose device runs the script in `app`. `logged` gives what the script has logged. */
export function running(app: string, rest = {}) {
  const { world, failures, notes } = watched({ devices: [{ name: 'dut', app }], ...rest });
  return { world, host: world.host(), failures, logged: () => notes.map(({ why }) => why) };
}

export function withApp(body: string, rest = {}) {
  return running(appFile(body), rest);
}
