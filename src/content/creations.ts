/** The first byte of the body that creates each kind of subject. It opens no other body. */
export const CREATES = {
  work: 0x01,
  edition: 0x10,
  document: 0x20,
  link: 0x30,
  endorsement: 0x38,
  blob: 0x40,
  attachment: 0x48,
  club: 0x50,
  deed: 0x58,
} as const;
