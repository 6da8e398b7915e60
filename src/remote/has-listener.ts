import { once } from 'node:events';
import { connect } from 'node:net';

/** Whether a process is listening on the socket at `path`. In doubt, the answer is yes. */
export async function hasListener(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return true;
  } catch (error) {
    return !['ECONNREFUSED', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '');
  } finally {
    socket.destroy();
  }
}
