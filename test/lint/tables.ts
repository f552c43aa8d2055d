// Tables of valid and invalid code. In invalid code, a `§` stands on each line that is warned of,
// and a `¿` on each that gets a hint.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { lintText } from '../../src/lint/lint';
import { NO_PROJECT } from '../../src/lint/project';
import { Projects } from '../../src/project/projects';
import { workspace } from '../support/workspace';

/** A text, or the files of a project, of which the first is linted. */
type Case = string | Record<string, string>;

interface Table {
  readonly file: string;
  readonly prelude?: string;
  /** Puts a case into a class or a function. */
  readonly wrap?: (code: string) => string;
  readonly valid?: Record<string, Case>;
  readonly invalid?: Record<string, Case>;
}

function check(rule: string, { file, prelude = '', wrap = String }: Table, given: Case): number {
  const isProject = typeof given !== 'string';
  const [name, marked] = isProject ? Object.entries(given)[0] : [file, prelude + wrap(given)];
  const text = marked.replace(/[§¿]/g, '');
  const path = isProject ? join(workspace({ ...given, [name]: text }), name) : `/${name}`;
  const { warnings, syntaxError } = lintText(
    path,
    text,
    isProject ? new Projects().for(path) : NO_PROJECT,
  );
  const expected = marked.split('\n').flatMap((line, index) => {
    if (line.includes('§')) return `${rule} warning ${index + 1}`;
    return line.includes('¿') ? `${rule} hint ${index + 1}` : [];
  });
  assert.equal(syntaxError, undefined);
  assert.deepEqual(
    warnings.map(({ kind, level, location }) => `${kind} ${level} ${location.line}`),
    expected,
  );
  // A fix is worked out only when it is asked for.
  for (const warning of warnings) warning.fixes();
  return expected.length;
}

export function table(rule: string, subject: string, cases: Table): void {
  describe(`${rule}, ${subject},`, () => {
    for (const [title, code] of Object.entries(cases.invalid ?? {})) {
      it(`reports ${title}`, () => assert.ok(check(rule, cases, code) > 0));
    }
    for (const [title, code] of Object.entries(cases.valid ?? {})) {
      it(`accepts ${title}`, () => assert.equal(check(rule, cases, code), 0));
    }
  });
}

export const SCRIPT = `import { Component, Injectable, effect, inject } from '@angular/core';
import React, { useEffect, useRef } from 'react';
import { Observable, Subject, Subscription, fromEvent, interval, timer } from 'rxjs';
import { map, shareReplay, switchMap, take, takeUntil } from 'rxjs/operators';
import { bus, store } from './app';
`;
export const DART = "import 'dart:async';\nimport 'package:flutter/widgets.dart';\n";

export const inClass = (code: string) => `class A {\n${code}\n}`;
export const inComponent = (code: string) => `@Component({}) class A {\n${code}\n}`;
export const inEffect = (code: string) =>
  `function View({ feed }) {\nuseEffect(() => {\n${code}\n}, []);\n}`;
export const inState = (code: string) => `class _AState extends State<A> {\n${code}\n}`;
