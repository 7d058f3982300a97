// Constants of epoll, `eventfd`, `signalfd` and `timerfd`.

export {};
