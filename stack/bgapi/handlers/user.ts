import { Refusal } from '../../refusal.ts';
import type { Handlers } from '../handler.ts';

export const userHandlers: Handlers<'user'> = {
  user_message_to_target() {
    throw new Refusal(
      'not_implemented',
      'the stock firmware has no use for user messages; an app script can answer them',
    );
  },
};
