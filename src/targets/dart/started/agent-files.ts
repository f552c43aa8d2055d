// The agent's source, which is compiled into each program that we start.
import additions from '../../../../instrumentation/agent/dart/inside/additions.dart';
import agent from '../../../../instrumentation/agent/dart/inside/agent.dart';
import crashes from '../../../../instrumentation/agent/dart/inside/crashes.dart';
import heapSnapshot from '../../../../instrumentation/agent/dart/inside/heap_snapshot.dart';
import hooks from '../../../../instrumentation/agent/dart/inside/hooks.dart';
import identity from '../../../../instrumentation/agent/dart/inside/identity.dart';
import inputs from '../../../../instrumentation/agent/dart/inside/inputs.dart';
import internals from '../../../../instrumentation/agent/dart/inside/internals.dart';
import lifetimes from '../../../../instrumentation/agent/dart/inside/lifetimes.dart';
import listeners from '../../../../instrumentation/agent/dart/inside/listeners.dart';
import listens from '../../../../instrumentation/agent/dart/inside/listens.dart';
import outbox from '../../../../instrumentation/agent/dart/inside/outbox.dart';
import pulse from '../../../../instrumentation/agent/dart/inside/pulse.dart';
import queueLength from '../../../../instrumentation/agent/dart/inside/queue_length.dart';
import runners from '../../../../instrumentation/agent/dart/inside/runners.dart';
import site from '../../../../instrumentation/agent/dart/inside/site.dart';
import sources from '../../../../instrumentation/agent/dart/inside/sources.dart';
import subscription from '../../../../instrumentation/agent/dart/inside/subscription.dart';
import telemetry from '../../../../instrumentation/agent/dart/inside/telemetry.dart';
import tracked from '../../../../instrumentation/agent/dart/inside/tracked.dart';
import vm from '../../../../instrumentation/agent/dart/inside/vm.dart';

export const AGENT_FILES: Readonly<Record<string, string>> = {
  'additions.dart': additions,
  'agent.dart': agent,
  'crashes.dart': crashes,
  'heap_snapshot.dart': heapSnapshot,
  'hooks.dart': hooks,
  'identity.dart': identity,
  'inputs.dart': inputs,
  'internals.dart': internals,
  'lifetimes.dart': lifetimes,
  'listeners.dart': listeners,
  'listens.dart': listens,
  'outbox.dart': outbox,
  'pulse.dart': pulse,
  'queue_length.dart': queueLength,
  'runners.dart': runners,
  'site.dart': site,
  'sources.dart': sources,
  'subscription.dart': subscription,
  'telemetry.dart': telemetry,
  'tracked.dart': tracked,
  'vm.dart': vm,
};
