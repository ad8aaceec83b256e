import { Refusal } from '../../../core/refusal.ts';
import type { Handlers } from './ncp.ts';

export const userHandlers: Handlers<'user'> = {
  user_message_to_target() {
    throw new Refusal(
      'not-implemented',
      'the stock firmware has no use for user messages; an app script can answer them',
    );
  },
};
