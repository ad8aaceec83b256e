import type { Handlers } from './ncp.ts';

export const nvmHandlers: Handlers<'nvm'> = {};
