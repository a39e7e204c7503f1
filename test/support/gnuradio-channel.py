"""Passes a cf32 file through GNU Radio's channel model: IN OUT NOISE_AMPLITUDE CYCLES_PER_SAMPLE CLOCK_RATIO TAP..."""
import sys

from gnuradio import blocks, channels, gr

source, target, *numbers = sys.argv[1:]
noise, frequency, clock = map(float, numbers[:3])
graph = gr.top_block()
graph.connect(
    blocks.file_source(gr.sizeof_gr_complex, source),
    channels.channel_model(noise, frequency, clock, [complex(tap) for tap in numbers[3:]], noise_seed=7),
    blocks.file_sink(gr.sizeof_gr_complex, target),
)
graph.run()
