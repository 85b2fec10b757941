/** The most that a node takes in one blob. */
const FILE_MIB_MAX = 64;

/** Refuses a file before it is read. The message reads on from the file's name. */
export function checkFileSize(bytes: number): void {
  if (bytes > FILE_MIB_MAX * 2 ** 20)
    throw new Error(`it is over the limit of ${FILE_MIB_MAX} MiB`);
}
