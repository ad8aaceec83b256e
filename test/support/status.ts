const BLOCKS = { 0x02: 0x1000, 0x03: 0x1200, 0x04: 0x1100 };
const OTHERS = {
  0x0101: 0x0025,
  0x0180: 0x0021,
  0x0181: 0x0002,
  0x0182: 0x001a,
  0x0185: 0x0007,
  0x0188: 0x0026,
  0x018f: 0x0002,
};

/** Turns a result of 2.13 into the one that `api` has for it. It shares no table with the product. */
export function statusIn(api: string) {
  return (result: number) =>
    api === '2.13' ? result : (OTHERS[result] ?? BLOCKS[result >> 8] + (result & 0xff));
}
