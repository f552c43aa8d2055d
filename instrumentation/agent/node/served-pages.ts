// A page runs in a browser, where this agent is not. The collector drops these gaps when it has
// evidence against them.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { SERVED_PAGE_GAP, TOOL_SERVER_GAP } from '../../protocol/constants';
import { isDependencyFile } from '../../protocol/files';
import type { Probe } from '../probe/probe';

const RESPONSE_CHANNEL = 'http.server.response.finish';
const LISTEN_CHANNEL = 'tracing:net.server.listen:asyncStart';
/** What a browser says that it asks for, when the answer can run code. */
const RUNS_CODE = /^(?:document|iframe|script)$/;
const ADVICE =
  "To watch a page, run 'streamscope page URL', or build it with the plugin for Vite or esbuild.";

interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
}

interface Listening {
  server: object;
  options: { port?: number | string };
}

function isPageCode({ request, response }: Exchange): boolean {
  if (response.statusCode >= 400) return false;
  const destination = request.headers['sec-fetch-dest'];
  if (typeof destination === 'string') return RUNS_CODE.test(destination);
  const type = response.getHeader('content-type');
  return typeof type === 'string' && type.includes('javascript');
}

/** A server that people are to visit has a chosen port. One that a test makes takes any free one. */
function isWebServer({ server, options }: Listening): boolean {
  const speaksHttp = 'requestTimeout' in server || 'updateSettings' in server;
  return speaksHttp && Number(options.port) > 0;
}

export function watchServedPages(probe: Probe): void {
  const onResponse = (message: unknown): void => {
    if (!probe.guard(() => isPageCode(message as Exchange))) return;
    unsubscribe(RESPONSE_CHANNEL, onResponse);
    probe.gaps.note(
      SERVED_PAGE_GAP,
      `A page was served to a browser, and not watched there. ${ADVICE}`,
    );
  };
  subscribe(RESPONSE_CHANNEL, onResponse);

  subscribe(LISTEN_CHANNEL, (message) => {
    const isTool = isDependencyFile(process.argv[1] ?? '');
    if (!isTool || !probe.guard(() => isWebServer(message as Listening))) return;
    const { port } = (message as Listening).options;
    probe.gaps.note(
      TOOL_SERVER_GAP,
      `A tool served on port ${port}, and only its own subscriptions were seen, not those of its pages. ${ADVICE}`,
    );
  });
}
