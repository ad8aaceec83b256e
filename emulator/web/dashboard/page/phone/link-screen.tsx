import type { VNode } from 'preact';
import type { PhoneLinkView } from '../../../protocol/dashboard.ts';
import type { Action } from '../lib/api.ts';
import { Tags } from '../parts/tags.tsx';
import { Characteristic } from './characteristic.tsx';

interface Props {
  readonly link: PhoneLinkView;
  readonly take: (step: Action) => void;
}

export function LinkScreen({ link: { peer, mtu, security, bonded, services }, take }: Props): VNode {
  return (
    <>
      <h3>
        <bdi>{peer}</bdi>
      </h3>
      <Tags
        words={[
          security === 'none' ? 'not encrypted' : security,
          ...(bonded ? ['bonded'] : []),
          `MTU ${mtu}`,
        ]}
      />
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
