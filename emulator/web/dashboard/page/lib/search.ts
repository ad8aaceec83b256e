/** The first index for which `reached` is true, given that it is true of all later ones; or else the length. */
export function firstIndex<Item>(items: ArrayLike<Item>, reached: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (reached(items[middle] as Item)) high = middle;
    else low = middle + 1;
  }
  return low;
}
