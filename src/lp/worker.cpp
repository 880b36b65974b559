#include "lp/worker.hpp"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>

#include "ecodispatch/model/error.hpp"

namespace ecodispatch {
namespace {

void run_job(const std::function<void(const Channel&)>& job, Channel channel) noexcept {
  try {
    job(channel);
  } catch (...) {  // NOLINT(bugprone-empty-catch): the caller sees the channel close without an answer.
  }
  channel.close();
}

/// Ctrl-C goes to the whole process group, and is the parent's to handle. No exit handler of the parent may
/// run here.
[[noreturn]] void run_child(const std::function<void(const Channel&)>& job, Channel channel,
                            pid_t parent) noexcept {
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, nullptr);
  prctl(PR_SET_PDEATHSIG, SIGKILL);  // NOLINT(cppcoreguidelines-pro-type-vararg)
  if (getppid() != parent) _exit(0);
  std::thread(run_job, job, channel).join();
  for (;;) pause();  // So that its number cannot pass to another process before the parent kills it.
}

}  // namespace

bool Channel::send_bytes(std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t sent = ::send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
    if (sent < 0 && errno != EINTR) return false;
    if (sent > 0) bytes = bytes.subspan(sent);
  }
  return true;
}

bool Channel::receive_bytes(std::span<std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t received = ::recv(socket_, bytes.data(), bytes.size(), 0);
    if (received == 0 || (received < 0 && errno != EINTR)) return false;
    if (received > 0) bytes = bytes.subspan(received);
  }
  return true;
}

bool Channel::is_ready_within(int milliseconds) const {
  pollfd watched{socket_, POLLIN, 0};
  return poll(&watched, 1, milliseconds) > 0;
}

// Another worker's child may hold a copy of the socket, so closing it alone would tell the other end nothing.
void Channel::close() {
  shutdown(socket_, SHUT_RDWR);
  ::close(socket_);
  socket_ = -1;
}

Worker::Worker(const std::function<void(const Channel&)>& job, bool may_abandon) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw Error("the solver cannot be started: too many files are open");
  channel_ = Channel(ends[0]);
  const pid_t parent = getpid();
  if (may_abandon) child_ = fork();
  if (child_ == 0) run_child(job, Channel(ends[1]), parent);
  if (child_ > 0) {
    ::close(ends[1]);
  } else {
    thread_ = std::thread(run_job, job, Channel(ends[1]));
  }
}

Worker::~Worker() {
  channel_.close();
  if (child_ < 0) {
    thread_.join();
    return;
  }
  kill(child_, SIGKILL);
  while (waitpid(child_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

}  // namespace ecodispatch
