import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

/** Has openssl write a self-signed certificate for 127.0.0.1, as `key` and `cert` in `folder`. */
export function makeCertificate(folder) {
  const words = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2
    -subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert`;
  execFileSync('openssl', words.split(/\s+/), { cwd: folder, stdio: 'ignore' });
  const [key, cert] = ['key', 'cert'].map((name) => readFileSync(join(folder, name)));
  return { key, cert };
}
