export const PROTOCOL_VERSION = 2;

/** The collector's local socket or named pipe. Without it, the agent does nothing. */
export const ADDRESS_VARIABLE = 'STREAMSCOPE_ADDRESS';
export const TOKEN_VARIABLE = 'STREAMSCOPE_TOKEN';
/** The user's own catalogue entries, as JSON, which the collector has checked. */
export const CATALOGUE_VARIABLE = 'STREAMSCOPE_CATALOGUE';
/** The collector's WebSocket, for the bundler plugins. */
export const PAGE_ADDRESS_VARIABLE = 'STREAMSCOPE_PAGE_ADDRESS';
/** A file that each agent makes as it starts, for the launcher to look for. */
export const STARTED_FILE_VARIABLE = 'STREAMSCOPE_STARTED_FILE';

/** The keys of gaps that a watched page makes up for. */
export const SERVED_PAGE_GAP = 'served-page';
export const TOOL_SERVER_GAP = 'tool-server';

/** The id of a site that was not sampled. */
export const UNKNOWN_SITE = 0;

export const LIMITS = {
  /** One line of telemetry. The probe splits its batches at an eighth of this. */
  messageBytes: 16 * 1024 * 1024,
  /** A label, a name or an event type. */
  nameLength: 200,
  /** An error's message, or its stack. */
  textLength: 16_384,
  /** How far `cause` is followed. */
  causes: 8,
  /** The sources of one subscription. More are left out, as for a `mergeMap` over thousands. */
  inputs: 32,
  /** The operators between a source and its listener. */
  stages: 64,
  framesPerSite: 8,
  /** In a page's bundle, a framework's frames cannot be told from the user's without a map. */
  framesPerPageSite: 16,
  /** The values that are shown from each end of a buffer. */
  previews: 3,
} as const;

/** Events this soon after a disposal are taken to be part of the teardown. */
export const TEARDOWN_MS = 300;
