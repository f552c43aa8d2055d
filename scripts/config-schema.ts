// Writes the JSON schema of streamscope.config.json, from the schema that the product checks it by.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { toJsonSchema } from '@valibot/to-json-schema';
import { configSchema } from '../src/project/config-schema';

export const SCHEMA_FILE = join(__dirname, '../docs/config.schema.json');

export function jsonSchema(): object {
  // JSON Schema cannot say what these checks do. The extension shows their mistakes itself.
  const schema = toJsonSchema(configSchema, { ignoreActions: ['check', 'check_items'] });
  return { title: 'Streamscope configuration', allowTrailingCommas: true, ...schema };
}

if (require.main === module)
  writeFileSync(SCHEMA_FILE, `${JSON.stringify(jsonSchema(), null, 2)}\n`);
