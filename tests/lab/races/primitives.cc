// As primitives.c, for C++.

#include <atomic>
#include <condition_variable>
#include <future>
#include <iomanip>
#include <iostream>
#include <map>
#include <memory>
#include <mutex>
#include <shared_mutex>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

static bool racy;
volatile int data;
std::mutex lock;

static void mutex(int) {
  static std::vector<int> numbers(2);
  std::unique_lock<std::mutex> held(lock, std::defer_lock);
  if (!racy) held.lock();
  numbers[0]++;
}

static void shared_mutex(int me) {
  static std::shared_mutex readers;
  if (me && racy) data = 1;
  if (me && !racy) std::unique_lock{readers}, data = 1;
  std::shared_lock{readers}, (void)data;
}

static void condition(int me) {
  static std::condition_variable changed;
  static bool ready;
  if (me) data = 1;
  if (!racy) {
    std::unique_lock held(lock);
    if (me) ready = true, changed.notify_one();
    changed.wait(held, [] { return ready; });
  }
  (void)data;
}

std::once_flag control;
static void once(int) {
  if (racy) data = 1;
  else std::call_once(control, [] { data = 1; });
  (void)data;
}

static void local_static(int) {
  if (racy) data++;
  static std::string text = (std::this_thread::yield(), "long enough to be on the heap");
  if (text.back() != 'p') std::abort();
}

std::shared_ptr<std::string> owners[2];
static void shared_pointer(int me) {
  if (racy) (*owners[me])[0]++;
  std::weak_ptr<std::string> weak = owners[me];
  owners[me].reset();
  if (auto kept = weak.lock()) (void)*(volatile char *)kept->data();
}

std::atomic<bool> flag;
static void release_acquire(int me) {
  if (me && !racy) data = 1;
  if (me) flag.store(true, std::memory_order_release);
  if (me && racy) data = 1;
  while (!flag.load(std::memory_order_acquire)) std::this_thread::yield();
  (void)data;
}

static void relaxed_byte(int me) {
  if (racy) data++;
  if (me) flag.store(true, std::memory_order_relaxed);
  while (!flag.load(std::memory_order_relaxed)) std::this_thread::yield();
}

static void future(int me) {
  volatile int local = 0;
  auto result = std::async(std::launch::async, [&] { return local = 1; });
  if (racy) local = 2;
  result.get();
  local = 3;
}

static void streams(int me) {
  if (racy) data++;
  std::ostringstream text;
  text << me << 1.5 << std::endl;
  std::cout << "thread " << std::setw(3) << me << ' ' << text.str() << std::endl;
}

static void exceptions(int me) {
  if (racy) data++;
  try {
    throw std::runtime_error("thrown");
  } catch (const std::exception &) {
  }
}

int main(int argc, char **argv) {
  racy = argc > 2;
  owners[0] = owners[1] = std::make_shared<std::string>("text");
#define CASE(job) {#job, job}
  std::map<std::string, void (*)(int)> cases{
    CASE(mutex), CASE(shared_mutex), CASE(condition), CASE(once), CASE(local_static),
    CASE(shared_pointer), CASE(release_acquire), CASE(relaxed_byte), CASE(future), CASE(streams),
    CASE(exceptions),
  };
  for (auto [name, job] : cases) {
    if (argc == 1) std::cout << name << '\n';
    if (argc == 1 || name != argv[1]) continue;
    std::thread other(job, 1);
    job(0);
    other.join();
  }
}
