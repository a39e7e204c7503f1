import fc from 'fast-check';

fc.configureGlobal({ seed: 2013 });

// Node parses these certificates at every start, which can take longer than a command does. No test uses TLS.
delete process.env.NODE_EXTRA_CA_CERTS;
