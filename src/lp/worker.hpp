#pragma once

#include <sys/types.h>

#include <cstddef>
#include <functional>
#include <span>
#include <thread>

namespace ecodispatch {

/// One end of a stream between a Worker's job and its caller.
class Channel {
 public:
  explicit Channel(int socket = -1) : socket_(socket) {}

  /// Each is false once the other end has gone.
  template <typename T>
  bool send(std::span<T> items) const {
    return send_bytes(std::as_bytes(items));
  }
  template <typename T>
  [[nodiscard]] bool receive(std::span<T> items) const {
    return receive_bytes(std::as_writable_bytes(items));
  }
  /// Whether receive() would not have to wait, after at most so long.
  [[nodiscard]] bool is_ready_within(int milliseconds) const;
  void close();

 private:
  [[nodiscard]] bool send_bytes(std::span<const std::byte> bytes) const;
  [[nodiscard]] bool receive_bytes(std::span<std::byte> bytes) const;

  int socket_;
};

/// Runs a job on a thread of its own, which for a job that may have to be abandoned is in a child process.
/// The job must pass all its results through the channel, and end soon once that has closed.
class Worker {
 public:
  /// Falls back to a thread if the system gives no process. Throws Error if it gives no channel.
  Worker(const std::function<void(const Channel&)>& job, bool may_abandon);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  /// Closes the channel, then ends the process or waits for the thread.
  ~Worker();

  [[nodiscard]] const Channel& channel() const { return channel_; }

 private:
  Channel channel_;
  pid_t child_ = -1;
  std::thread thread_;
};

}  // namespace ecodispatch
