/** The releases of sl_bt whose definitions are known, oldest first. */
// prettier-ignore
export const RELEASES = [
  '3.3.0', '3.3.1', '3.3.2', '4.0.0', '4.1.0', '4.2.0', '4.2.1', '4.2.2', '4.2.3', '4.2.4',
  '5.0.0', '5.1.0', '5.1.1', '5.1.2', '5.1.3', '5.1.4', '6.0.0', '6.1.0', '6.2.0', '6.3.0',
  '7.0.0', '7.0.1', '8.0.0', '8.1.0', '8.2.0', '9.0.0', '9.0.1', '10.1.1', '11.0.1',
] as const;

/** The build number and hash of those releases where they are known. */
export const BUILDS: Readonly<Record<string, { readonly build: number; readonly hash: number }>> = {
  '3.3.2': { build: 406, hash: 0x51355ce0 },
  '7.0.1': { build: 206, hash: 0x5b562c1a },
  '8.0.0': { build: 135, hash: 0xba292760 },
  '9.0.0': { build: 190, hash: 0x79ba4a1c },
  '11.0.1': { build: 0, hash: 0x0e13429e },
};
