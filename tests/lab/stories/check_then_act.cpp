// The balance is checked in one critical section, and changed in another.
#include <mutex>
#include <thread>
std::mutex guard;
int balance = 100;
bool covers(int amount) {
  std::lock_guard<std::mutex> held(guard);
  return balance >= amount;
}
void withdraw(int amount) {
  if (!covers(amount)) return;
  std::lock_guard<std::mutex> held(guard);
  balance -= amount;
}
int main() {
  std::thread one(withdraw, 70), other(withdraw, 60);
  one.join();
  other.join();
  return balance < 0;
}
