/**
 * What each page knows of a world. A page asks for one frame at a time, which has what changed since its last. So
 * nothing queues up for a slow page, and no page holds one of the browser's six connections to the server.
 */
import { randomUUID } from 'node:crypto';
import type { Session } from '../../io/session.ts';
import type { Node } from '../../world/core/node.ts';
import type { Phone } from '../../world/peers/phone/phone.ts';
import { nodeStateOf } from '../describe/node-state.ts';
import type { Frame, Sections, SelectedNode, Selection } from '../protocol/dashboard.ts';
import type { Cursor } from './node-history.ts';
import { clockOf, faultsOf, linksOf, mapAreaOf, NodeChanges } from './overview.ts';
import { choosePhone, screenOf } from './phone-screen.ts';
import type { Recorder } from './recorder.ts';

/** A page that asks less often than this gets a first frame again. */
const IDLE_MS = 5000;
const MAX_FEEDS = 64;

interface Feed {
  /** Absent in an empty world. */
  readonly node: Node | undefined;
  readonly phone: Phone | undefined;
  readonly cursor: Cursor;
  readonly nodes: NodeChanges;
  /** Each section as it was last sent, in JSON. */
  readonly sent: Map<string, string>;
  readonly expiry: NodeJS.Timeout;
  readonly unfollow: () => void;
}

export class Feeds {
  readonly #session: Session;
  readonly #recorder: Recorder;
  readonly #feeds = new Map<string, Feed>();
  #area: Sections['area'] | undefined;

  constructor(session: Session, recorder: Recorder) {
    this.#session = session;
    this.#recorder = recorder;
  }

  /** The next frame of a feed; or the first of a new one, if the id is unknown or the selection has changed. */
  nextFrame(selection: Selection, id = ''): Frame {
    const { world } = this.#session;
    return world.pacer.enter(() => {
      // A page may have outlived its world, so a name that is not known is no error.
      const named =
        world.nodes.get(selection.node ?? '') ?? world.nodes.get(this.#recorder.firstActive ?? '');
      const [node] = named ? [named] : world.nodes.values();
      const phone = choosePhone(world, selection.phone);
      const known = this.#feeds.get(id);
      if (known && known.node === node && known.phone === phone) return this.#frameOf(known);
      this.#close(id);
      const newId = randomUUID();
      return { feed: newId, ...this.#frameOf(this.#open(newId, node, phone)) };
    });
  }

  #open(id: string, node: Node | undefined, phone: Phone | undefined): Feed {
    const [oldest = ''] = this.#feeds.keys();
    if (this.#feeds.size === MAX_FEEDS) this.#close(oldest);
    const feed = {
      node,
      phone,
      cursor: { revision: 0, lastId: undefined },
      nodes: new NodeChanges(this.#session.world),
      sent: new Map<string, string>(),
      expiry: setTimeout(() => this.#close(id), IDLE_MS).unref(),
      unfollow: this.#recorder.follow(node?.name ?? ''),
    };
    this.#feeds.set(id, feed);
    return feed;
  }

  #close(id: string): void {
    const feed = this.#feeds.get(id);
    this.#feeds.delete(id);
    clearTimeout(feed?.expiry);
    feed?.unfollow();
  }

  #frameOf(feed: Feed): Frame {
    feed.expiry.refresh();
    const nodes = feed.nodes.take();
    const rows = feed.node ? this.#recorder.read(feed.node.name).read(feed.cursor) : [];
    const changed = Object.entries(this.#sections(feed)).filter(([section, value]) => {
      const [last, json] = [feed.sent.get(section), JSON.stringify(value)];
      feed.sent.set(section, json);
      return json !== last;
    });
    return {
      ...Object.fromEntries(changed),
      ...(nodes.length > 0 && { nodes }),
      ...(rows.length > 0 && { rows }),
    };
  }

  #sections({ node, phone }: Feed): Sections {
    const { world } = this.#session;
    return {
      timeUs: world.clock.nowUs,
      clock: clockOf(world),
      area: (this.#area ??= mapAreaOf(world)),
      links: linksOf(world),
      faults: faultsOf(world),
      selected: node ? this.#selected(node) : null,
      phone: phone ? screenOf(phone) : null,
    };
  }

  #selected(node: Node): SelectedNode {
    const { world, devices, peers } = this.#session;
    const { tcp, pty, link } = [...devices, ...peers].find(({ name }) => name === node.name) ?? {};
    const { results } = world.dialectOf(node.name);
    const ports = [link ?? pty, tcp === undefined ? undefined : `TCP ${tcp}`];
    return {
      ...nodeStateOf(world, node),
      ports: ports.filter((port) => port !== undefined),
      simulated: node.radio !== undefined,
      outOfMemory: results.nameOf(results.of('out-of-memory')),
    };
  }
}
