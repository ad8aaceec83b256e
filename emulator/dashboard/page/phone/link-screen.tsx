import type { VNode } from 'preact';
import type { PhoneLinkView } from '../../protocol.ts';
import type { Order } from '../api.ts';
import { Characteristic } from './characteristic.tsx';

interface Props {
  readonly link: PhoneLinkView;
  readonly take: (step: Order) => void;
}

export function LinkScreen({ link: { peer, mtu, security, bonded, services }, take }: Props): VNode {
  return (
    <>
      <h3>
        <bdi>{peer}</bdi>
      </h3>
      <ul class="tags">
        <li>{security === 'none' ? 'not encrypted' : security}</li>
        {bonded && <li>bonded</li>}
        <li>MTU {mtu}</li>
      </ul>
      <div class="actions">
        <button class={services.length === 0 ? 'primary' : ''} onClick={() => take({ do: 'discover' })}>
          Browse
        </button>
        {security === 'none' && <button onClick={() => take({ do: 'pair' })}>Pair</button>}
        <button onClick={() => take({ do: 'leave' })}>Disconnect</button>
      </div>
      <div class="services">
        {services.map(({ uuid, name, characteristics }, index) => (
          <section key={index}>
            <h4>
              {name} <code>{uuid}</code>
            </h4>
            {characteristics.map((each) => (
              <Characteristic key={each.handle} characteristic={each} take={take} />
            ))}
          </section>
        ))}
      </div>
    </>
  );
}
