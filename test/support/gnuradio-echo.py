"""Conjugates what comes in on one kind of ZMQ block, and sends it back on another."""
import sys

from gnuradio import blocks, gr, zeromq

source_block, source_address, sink_block, sink_address = sys.argv[1:]
source = getattr(zeromq, source_block)(gr.sizeof_gr_complex, 1, source_address)
sink = getattr(zeromq, sink_block)(gr.sizeof_gr_complex, 1, sink_address)
flowgraph = gr.top_block()
flowgraph.connect(source, blocks.conjugate_cc(), sink)
flowgraph.start()
print("running", flush=True)
flowgraph.wait()
