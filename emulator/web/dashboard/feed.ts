/**
 * One browser's view of a world, as server-sent frames. A frame is made from the world as it then is, and only if
 * the browser has taken the last one, so nothing ever queues up for a slow one.
 */
import type { Writable } from 'node:stream';
import type { Session } from '../../io/session.ts';
import type { Node } from '../../world/core/node.ts';
import type { Phone } from '../../world/peers/phone/phone.ts';
import { inspect } from './inspection.ts';
import { choosePhone, screenOf } from './phone-screen.ts';
import type { Frame, Interest, Sections, Site } from './protocol.ts';
import type { Recorder } from './recorder.ts';
import { RowChanges } from './rows.ts';
import { clockOf, faultsOf, linksOf, NodeChanges, siteOf } from './scene.ts';

const FRAME_MS = 100;

export class Feed {
  readonly #session: Session;
  readonly #recorder: Recorder;
  /** Absent in an empty world. */
  readonly #node: Node | undefined;
  readonly #phone: Phone | undefined;
  readonly #site: Site;
  readonly #rows = new RowChanges();
  readonly #nodes: NodeChanges;
  /** Each section as it was last sent, in JSON. */
  readonly #sent = new Map<string, string>();

  /** A page may have outlived its world, so a name that is not known stands for the first node too. */
  constructor(session: Session, recorder: Recorder, interest: Interest) {
    const { nodes } = session.world;
    const [first] = nodes.values();
    this.#session = session;
    this.#recorder = recorder;
    this.#node = nodes.get(interest.node ?? '') ?? first;
    this.#phone = choosePhone(session.world, interest.phone);
    this.#site = siteOf(session.world);
    this.#nodes = new NodeChanges(session.world);
  }

  /** Sends frames until the browser goes away. */
  stream(browser: Writable): void {
    const { pacer } = this.#session.world;
    const send = (): void => {
      if (browser.writableNeedDrain) return;
      const frame = pacer.enter(() => this.#nextFrame());
      if (Object.keys(frame).length > 0) browser.write(`data: ${JSON.stringify(frame)}\n\n`);
    };
    const release = this.#recorder.follow(this.#node?.name ?? '');
    const timer = setInterval(send, FRAME_MS);
    browser.on('close', () => {
      clearInterval(timer);
      release();
    });
    send();
  }

  #nextFrame(): Frame {
    const nodes = this.#nodes.take();
    const name = this.#node?.name;
    const rows =
      name === undefined
        ? []
        : this.#rows.take(this.#recorder.read(name), this.#session.world.dialectOf(name));
    const sections = Object.entries(this.#sections()).filter(([name, value]) => this.#isNews(name, value));
    return {
      ...Object.fromEntries(sections),
      ...(nodes.length > 0 && { nodes }),
      ...(rows.length > 0 && { rows }),
    };
  }

  #sections(): Sections {
    const { world } = this.#session;
    return {
      timeUs: world.clock.nowUs,
      clock: clockOf(world),
      site: this.#site,
      links: linksOf(world),
      faults: faultsOf(world),
      inspection: this.#node ? inspect(this.#session, this.#node) : null,
      phone: this.#phone ? screenOf(this.#phone) : null,
    };
  }

  #isNews(section: string, value: unknown): boolean {
    const json = JSON.stringify(value);
    const changed = this.#sent.get(section) !== json;
    this.#sent.set(section, json);
    return changed;
  }
}
