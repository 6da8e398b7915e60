import { defineFilter } from 'chainplay/plugin';
import { graphArguments } from './ffmpeg/command.js';
import { GraphInstance } from './ffmpeg/graph-instance.js';
import { GraphProcess } from './ffmpeg/graph-process.js';
import { probeGraph } from './ffmpeg/probe.js';

export default defineFilter({
  name: 'ffmpeg',
  description: "Runs any of ffmpeg's audio filters",
  params: {
    graph: { type: 'text', restart: true, description: 'A filter graph, as for ffmpeg -af' },
  },
  async init(context) {
    const { format, host, params } = context;
    const graph = params.graph.trim();
    if (!graph) throw new Error('the graph is empty; try graph=highpass=f=80');
    const program = await host.ffmpeg();
    const args = graphArguments(graph, format, ['-flush_packets', '1', '-f', 'f32le']);
    const process = await GraphProcess.start(program, args);
    try {
      return new GraphInstance(context, process, await probeGraph(program, graph, format));
    } catch (error) {
      process.close();
      throw error;
    }
  },
});
