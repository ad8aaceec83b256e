import type { Events, Handlers } from './ncp.ts';

export const l2capHandlers: Handlers<'l2cap'> = {};

export const l2capEvents: Events = {};
