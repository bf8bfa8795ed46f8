// Stays for longer than a link waits before it takes a peer for gone.
setTimeout(() => history.back(), 800);
