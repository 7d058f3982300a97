// Two threads take two locks in opposite orders.

#include <mutex>
#include <thread>

std::mutex left, right;

void take(std::mutex &first, std::mutex &second) {
  std::lock_guard<std::mutex> one(first);
  std::this_thread::sleep_for(std::chrono::milliseconds(1));
  std::lock_guard<std::mutex> other(second);
}

int main() {
  std::thread thread(take, std::ref(left), std::ref(right));
  take(right, left);
  thread.join();
}
