// IT++'s side of the benchmark: max-log-MAP at K = 3072, rate 1/3 and 4 fixed iterations. Prints data bits a CPU second as JSON.
#include <cstdio>
#include <ctime>
#include <itpp/itcomm.h>

int main() {
  const int K = 3072;
  const itpp::ivec polynomials = "013 015";
  itpp::Turbo_Codec codec;
  codec.set_parameters(polynomials, polynomials, 4, itpp::lte_turbo_interleaver_sequence(K), 4, "LOGMAX", 0.75, false);
  codec.set_awgn_channel_parameters(1, 1);
  const itpp::bvec data = itpp::randb(K);
  itpp::bvec coded, decoded;
  codec.encode(data, coded);
  const itpp::vec heard = itpp::AWGN_Channel(0.5)(itpp::BPSK().modulate_bits(coded));
  const clock_t started = clock();
  int runs = 0;
  for (; clock() - started < CLOCKS_PER_SEC; runs++) codec.decode(heard, decoded);
  printf("{\"turbo\": %g}\n", double(runs) * K * CLOCKS_PER_SEC / (clock() - started));
  return decoded != data;
}
