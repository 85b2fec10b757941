/** True under `npm run test:long`, which runs every test at its full size. */
export const IS_LONG = import.meta.env.MODE === 'long';

export function sized(quick, full) {
  return IS_LONG ? full : quick;
}
