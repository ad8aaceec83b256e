export { ParameterUpdates as Signaling } from './parameter-updates.ts';
