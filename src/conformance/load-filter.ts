import { Catalog } from '../catalog/catalog.js';
import { parseFilterText } from '../catalog/file-filters.js';
import { askedValues } from '../chain-editor/entry-values.js';
import { readFileDefaults } from '../chain-editor/file-values.js';
import { filterCode, loadStage } from '../chain-editor/filter-code.js';
import { Decoders } from '../input/decoders.js';
import { readAudio } from '../input/read-audio.js';
import { OFFLINE_LIMITS, type TimeLimits } from '../plugin-runtime/loaded-plugin.js';
import { withDefaults } from '../plugin-runtime/param-values.js';
import type { Reporter } from '../system/report.js';
import { withFewerParams } from './fewer-params.js';
import { FilterUnderTest } from './filter-under-test.js';
import { adviceFor } from './foreign-advice.js';
import { withTestPhrase } from './test-phrase.js';

/** Loads the filter that a SPEC names, passes it to `use`, and then releases it. */
export async function withFilterUnderTest<T>(
  text: string,
  reporter: Reporter,
  use: (tested: FilterUnderTest) => Promise<T>,
  limits: TimeLimits = OFFLINE_LIMITS,
): Promise<T> {
  const spec = await parseFilterText(text);
  const catalog = new Catalog(limits, reporter);
  const loaded = await loadStage(catalog, spec.name);
  try {
    const { name, params = {} } = loaded.plugin;
    const decoders = await Decoders.load(catalog, [], reporter);
    // Drop the filter's log lines about settings that the suite chose, which would confuse the
    // user.
    const selective: Reporter = {
      fault: (fault) => reporter.fault(fault),
      log: (line) => (tested.isVaried ? undefined : reporter.log(line)),
    };
    const code = filterCode(loaded, {
      readAudio: (path, maxFrames) => readAudio(decoders, path, maxFrames),
      reporter: selective,
      watch() {},
    });
    const asked = await askedValues(code.filter, spec.settings);
    const fileDefaults = await readFileDefaults(code, withDefaults(name, params, asked));
    const values = withDefaults(name, params, { ...fileDefaults, ...asked });
    const isInstrument = loaded.plugin.kind === 'instrument';
    const filter = isInstrument
      ? withTestPhrase(code.filter)
      : withFewerParams(code.filter, values);
    const setup = {
      id: spec.id ?? name,
      code: { ...code, filter },
      values,
      configure: spec.configure,
    };
    const isBuiltIn = loaded.files.length === 0;
    const tested: FilterUnderTest = new FilterUnderTest(
      setup,
      isBuiltIn ? 2 * limits.setupMs : undefined,
    );
    tested.isInstrument = isInstrument;
    tested.advice = adviceFor(loaded);
    return await use(tested);
  } finally {
    loaded.setRetired(true);
  }
}
