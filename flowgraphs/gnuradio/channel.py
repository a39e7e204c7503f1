#!/usr/bin/env python3
"""GNU Radio's channel model, between coopwave tx and coopwave rx. Start the three in any order:

    python3 channel.py
    coopwave tx --user1 a.txt --user2 b.png --out zmq:tcp://127.0.0.1:5555
    coopwave rx zmq:tcp://127.0.0.1:5556 --user 1 --out received.txt
"""
import argparse
import signal

from gnuradio import channels, gr, zeromq

SAMPLE_RATE = 2e6
SAMPLES_PER_SYMBOL = 4
BURST_DBFS = -12

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
parser.add_argument("--source", default="tcp://127.0.0.1:5555", help="where tx listens")
parser.add_argument("--sink", default="tcp://127.0.0.1:5556", help="where to listen for rx")
parser.add_argument("--snr", type=float, default=14, help="Es/N0, in dB")
parser.add_argument("--cfo", type=float, default=37e3, help="in Hz")
options = parser.parse_args()

channel = channels.channel_model(
    noise_voltage=(SAMPLES_PER_SYMBOL * 10 ** ((BURST_DBFS - options.snr) / 10)) ** 0.5,
    frequency_offset=options.cfo / SAMPLE_RATE,
    taps=[1],
)
source = zeromq.pull_source(gr.sizeof_gr_complex, 1, options.source, pass_tags=False)
sink = zeromq.push_sink(gr.sizeof_gr_complex, 1, options.sink, pass_tags=False)

flowgraph = gr.top_block()
flowgraph.connect(source, channel, sink)
signal.signal(signal.SIGINT, signal.SIG_DFL)
flowgraph.run()
