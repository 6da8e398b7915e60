import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const ROOT = new URL('../../', import.meta.url);
const { exports } = JSON.parse(readFileSync(new URL('package.json', ROOT), 'utf8'));
const ENTRIES = Object.keys(exports).filter((entry) => exports[entry].types);

const DECLARATION =
  /^(export )?(?:declare |abstract )*(?:interface|class|type|function|const|enum) (\w+)/;
const MEMBER = /^ {4}(?:readonly |static |get |set )*([\w$]+|\[[\w.]+\])\??[(:<; ]/;
const IMPORT_OR_EXPORT = /^(import|export) (?:type )?(?:\*|\{([^}]*)\})(?: from '(\.[^']+)')?;/gm;

/** Lists the declarations of a .d.ts file, each with its own and its members' missing comments. */
function parse(text) {
  const declarations = [];
  const lines = text.split('\n');
  let hasMembers = false;
  for (const [index, line] of lines.entries()) {
    const isDocumented = lines[index - 1]?.endsWith('*/');
    const [, isExported, name] = DECLARATION.exec(line) ?? [];
    const member = MEMBER.exec(line)?.[1];
    if (name) {
      const bases = / extends (\w+) \{$/.exec(line)?.slice(1) ?? [];
      declarations.push({ name, isExported, bases, missing: isDocumented ? [] : [name] });
      hasMembers = /\b(interface|class) /.test(line);
    } else if (hasMembers && member && member !== 'private' && !isDocumented) {
      const owner = declarations.at(-1);
      owner.missing.push(`${owner.name}.${member}`);
    }
  }
  return declarations;
}

/** Returns the declarations that `file` exports, or only those in `names`, following re-exports. */
function exportedBy(file, names) {
  const text = readFileSync(file, 'utf8');
  const all = parse(text);
  const own = all.filter(({ name, isExported }) => isExported && (names?.includes(name) ?? true));
  const found = [...own, ...all.filter(({ name }) => own.some((it) => it.bases.includes(name)))];
  for (const [, keyword, list, path] of text.matchAll(IMPORT_OR_EXPORT)) {
    if (!path || (keyword === 'import' && !names)) continue;
    const listed = list?.split(',').map((item) => item.replace('type ', '').trim().split(' as '));
    const wanted = listed?.filter((item) => names?.includes(item.at(-1)) ?? true);
    if (wanted?.length === 0) continue;
    const target = new URL(path.replace(/\.js$/, '.d.ts'), file);
    found.push(...exportedBy(target, wanted?.map(([name]) => name) ?? names));
  }
  return found;
}

test('a declaration or a member without a doc comment is found', () => {
  const text = [
    'export declare class Bare {',
    '    private hidden;',
    '    /** Documented. */',
    '    readonly size: number;',
    '    get length(): number;',
    '}',
  ].join('\n');
  expect(parse(text)[0].missing).toEqual(['Bare', 'Bare.length']);
});

test.each(ENTRIES)('each symbol and member that %s exports has a doc comment', (entry) => {
  const declarations = exportedBy(new URL(exports[entry].types, ROOT));
  expect(declarations.length).toBeGreaterThan(0);
  expect(declarations.flatMap(({ missing }) => missing)).toEqual([]);
});
