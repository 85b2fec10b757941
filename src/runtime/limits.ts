// The limits that a client or peer can run into. docs/limits.md lists them.
//
// Sizes nest, so that whatever a node accepts from a client its peers accept from it:
// a change fits in a pack, a pack in a message, and a message in a link's queue.

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** With room for the largest blob in base64. */
export const FRAME_BYTES_MAX = 96 * MiB;
/** A larger frame is taken only from a client that may write, and from one of them at a time. */
export const LARGE_FRAME_BYTES = 1 * MiB;
export const WORK_CODE_POINTS_MAX = 32 * MiB;
/** All that was ever inserted in one work, which is what it takes in memory. */
export const WOVEN_CODE_POINTS_MAX = 128 * MiB;
/** A structured document with its history, by our estimate of its size in memory. */
export const DOCUMENT_BYTES_MAX = 512 * MiB;
export const ASSERTIONS_PER_REQUEST_MAX = 100_000;
export const DELTA_OPS_MAX = 100_000;
/** Each `{`, `[` and `,` outside the strings of a frame. An entry of text takes 5 in each spelling. */
export const JSON_ITEMS_MAX = 3 * MiB;
/** The structs, variants and items of lists in one postcard value, and the items of its JSON. */
export const POSTCARD_ITEMS_MAX = JSON_ITEMS_MAX;
/** Fields that differ in their name, or in the names before them in their object. */
export const JSON_FIELDS_MAX = 4096;
/** The heap that parsing a frame's JSON may take, by our estimate. It leaves room in 512 MB. */
export const JSON_HEAP_BYTES_MAX = 288 * MiB;
/** Levels of JSON or postcard. */
export const NESTING_MAX = 128;
export const CLIENT_ID_LENGTH_MAX = 256;
export const GRABS_PER_NODE_MAX = 10_000;
/** A client that leaves this much of its events unread is dropped. */
export const UNREAD_EVENT_BYTES_MAX = 16 * MiB;
/** With this much answered but not yet flushed and sent, a client's next request waits. */
export const UNSENT_REPLIES_MAX = 1024;
export const UNSENT_REPLY_BYTES_MAX = 4 * MiB;
/** Frames and bodies on their way in or out, of all clients together. */
export const TRANSIT_BYTES_MAX = 4 * FRAME_BYTES_MAX;
export const SUBSCRIPTIONS_PER_SOCKET_MAX = 10_000;
export const SUBSCRIPTIONS_PER_NODE_MAX = 100_000;
/** A socket gets this many even when others have taken all of the node's. */
export const SUBSCRIPTIONS_ASSURED = 16;

/** On the gateway's port. */
export const CONNECTIONS_MAX = 4096;
/** Loopback has room beyond that, so that the operator can always get in. */
export const CONNECTIONS_WITH_LOOPBACK_MAX = 8192;
export const CONNECTIONS_PER_ADDRESS_MAX = 256;
export const PIPELINED_REQUESTS_MAX = 32;
/** For a TLS handshake, and again for a request's headers. */
export const HANDSHAKE_MS_MAX = 10_000;
export const HTTP_SILENCE_MS_MAX = 60_000;
/** For a whole request with its body: the largest blob at 19 kB a second. */
export const HTTP_REQUEST_MS_MAX = 3_600_000;

/** Entries give positions below this. */
export const POSITIONS_MAX = 1 * MiB;
/** Of an edition in one request or reply. */
export const ENTRIES_MAX = 262_144;
/** Those of one edition or quotation that are not text. */
export const ELEMENTS_MAX = 100_000;
/** One element, as JSON. */
export const ELEMENT_UNITS_MAX = 1 * MiB;
export const LABEL_DEPTH_MAX = 16;
export const IMAGE_OPS_MAX = 256;
export const REGION_TRANSITIONS_MAX = 100_000;
/** The body of a link's or an endorsement's change. */
export const JSON_BODY_BYTES_MAX = 256 * KiB;
/** What a link keeps of the text that an end marks, in code points. */
export const EXCERPT_LENGTH_MAX = 4096;
export const PATH_STEPS_MAX = 256;
export const ENDORSEMENTS_PER_REQUEST_MAX = 256;
/** Of one work or edition, with its sponsors. */
export const ENDORSEMENTS_MAX = 10_000;
export const QUOTE_DEPTH_MAX = 32;

/** Shared text of this many code points is found through the index. */
export const PASSAGE_LENGTH_MIN = 50;
/** The largest `min_length`. */
export const PASSAGE_LENGTH_MAX = 10_000;
/** Each of two works that are compared run by run. */
export const COMPARED_LENGTH_MAX = 4 * MiB;
/** Works, editions, links or runs in one result. */
export const RESULTS_MAX = 10_000;
/** Matches, pairs or bundled elements in one result. */
export const RESULT_ITEMS_MAX = 100_000;
/** Of the links or recorded elements in one result, as JSON. */
export const RESULT_UNITS_MAX = 16 * MiB;
export const RECORDERS_MAX = 1024;
/** Ranges of a watched passage, and entries of each filter. */
export const RECORDER_TERMS_MAX = 256;

export const ASSERTIONS_PER_CHANGE_MAX = 1_000_000;
/** Passages and their sides, in one merge. Past it the whole text is one passage. */
export const SIDES_PER_MERGE_MAX = 200_000;
export const CHANGE_BYTES_MAX = 32 * MiB;
export const PACK_BYTES_MAX = 34 * MiB;
/** Blocks and changes, counted together. */
export const PACK_ITEMS_MAX = 16_384;

// What one materialization may hold. Together they keep its JSON within the longest string in V8.
export const MATERIALIZED_ITEMS_MAX = 1_000_000;
export const MATERIALIZED_TEXT_UNITS_MAX = 64 * MiB;

export const LINK_LIMITS = {
  messageBytesMax: 36 * MiB,
  congestedBytes: 2 * MiB,
  queuedBytesMax: 96 * MiB,
} as const;

/** The weight that one member may have decoded in vain, and as much again encoded in vain. */
export const WASTE_RATE = { amount: 64 * MiB, perMs: 8000 } as const;

/** A message on a link whose ends have not yet taken each other for members. */
export const LOBBY_MESSAGE_BYTES_MAX = 4 * MiB;
/** Links to nodes that are neither members nor named. */
export const STRANGERS_MAX = 128;

export const CLUB_NAME_LENGTH_MAX = 64;
export const CLUB_DESCRIPTION_LENGTH_MAX = 16_384;
export const CLUB_MEMBERS_MAX = 100_000;
/** Clubs that took one name at nodes which were apart. Further ones are known only by id. */
export const NAMESAKES_MAX = 8;
/** Changes of one work's clubs: by its owner at each node, and by all others together. It decides validity. */
export const AMENDMENTS_MAX = 100;
export const PASSWORD_BYTES_MAX = 1024;
export const PASSWORD_GUESSES_MIN = 1e8;
/** From one address. Making an account counts as one. */
export const FAILED_SIGN_INS = { amount: 20, perMs: 60_000 } as const;
export const PASSWORDS_WAITING_MAX = 64;

/** One version of a record, as JSON, and the body of a REST request. It decides validity. */
export const RECORD_BYTES_MAX = 2 * MiB;
/** All the versions of one record, which load together. */
export const RECORD_HISTORY_BYTES_MAX = 256 * MiB;
export const LABELS_PER_RECORD_MAX = 64;
/** Of a collection, a tree, a label or an API key. */
export const NAME_LENGTH_MAX = 128;
export const TREE_PATH_LENGTH_MAX = 2048;
export const EMAIL_LENGTH_MAX = 254;
export const FILTER_LENGTH_MAX = 8192;
/** The invites, keys and rules that one account, with its keys, may ever write in one organisation. */
export const BYLAWS_PER_ACCOUNT_MAX = 5000;
export const COOKIES_PER_ACCOUNT_MAX = 256;
/** The documents in one REST response. */
export const RESPONSE_BYTES_MAX = 32 * MiB;
/** For a schema or a filter, on one request's documents or on a batch of them. */
export const EVALUATION_MS_MAX = 2000;
export const EVALUATION_HEAP_BYTES_MAX = 256 * MiB;
/** What one organisation may have waiting for the evaluator. All together may have four times that. */
export const EVALUATIONS_WAITING = { count: 256, bytes: 48 * MiB } as const;

export const BLOB_BYTES_MAX = 64 * MiB;
export const BLOB_CHUNK_BYTES = 1 * MiB;
export const MIME_TYPE_LENGTH_MAX = 255;
/** How long a read waits for a blob that is announced and lacking. */
export const BLOB_WAIT_MS = 10_000;
export const UPLOAD_SILENCE_MS_MAX = HTTP_SILENCE_MS_MAX;
/** A larger image has no preview. */
export const IMAGE_PIXELS_MAX = 64_000_000;
export const PREVIEW_SIDE_PIXELS = 256;
export const PREVIEW_SECONDS_MAX = 10;

export const MEMBERS_MAX = 1024;
/** An open federation takes no guest past this, which leaves room for those that it admits. */
export const MEMBERS_WITH_GUESTS_MAX = 960;
export const FORMER_MEMBERS_MAX = 4096;
export const OPEN_APPROVALS_PER_VOTER_MAX = 128;
export const KEY_ROTATIONS_MAX = 100;
export const KEY_ROTATIONS_OF_GUEST_MAX = 3;
export const TAKEDOWNS_MAX = 10_000;
export const ACTS_PER_REQUEST_MAX = 8;
export const REQUESTS_WAITING_MAX = 64;
export const INVITES_MAX = 1024;
export const LABEL_LENGTH_MAX = 64;
export const REASON_LENGTH_MAX = 200;

export const KNOWN_NODES_MAX = 1024;
export const ADDRESSES_PER_NODE_MAX = 16;
export const ADDRESS_LENGTH_MAX = 512;
