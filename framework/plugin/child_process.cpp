#include "plugin/child_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <chrono>
#include <csignal>
#include <cstring>

#include "base/error.hpp"
#include "plugin/abilities.hpp"

namespace incell::engine {
namespace {

/// In memory that the child shares with its parent.
struct Reply {
  enum class Kind { none, returned, threw } kind;
  std::array<char, 1 << 16> text;
  std::chrono::steady_clock::time_point deadline;
};

Reply* childs_reply = nullptr;
timer_t childs_timer{};

int seconds_allowed() {
  constexpr int default_seconds = 10, most_seconds = 86400;
  const char* given = std::getenv("INCELL_PLUGIN_TIMEOUT");
  if (given == nullptr || *given == '\0') return default_seconds;
  char* end = nullptr;
  const long seconds = std::strtol(given, &end, 10);
  if (*end == '\0' && seconds >= 1 && seconds <= most_seconds) return static_cast<int>(seconds);
  throw Error(ExitStatus::bad_input,
              fmt::format("INCELL_PLUGIN_TIMEOUT is '{}'; give whole seconds from 1 to {}", given,
                          most_seconds));
}

Error no_process(int cause) {
  return {ExitStatus::bad_plugin,
          fmt::format("cannot start a process to try a plugin in: {}", std::strerror(cause))};
}

[[noreturn]] void end_child(Reply::Kind kind, const std::string& text) {
  text.copy(childs_reply->text.data(), childs_reply->text.size() - 1);
  childs_reply->kind = kind;
  _exit(0);
}

// The child ends itself when its time is up, so it does so even if the parent has been killed.
[[noreturn]] void be_child(const std::function<std::string()>& work, Reply* reply) {
  childs_reply = reply;
  sigevent at_deadline{};
  at_deadline.sigev_notify = SIGEV_SIGNAL, at_deadline.sigev_signo = SIGKILL;
  timer_create(CLOCK_MONOTONIC, &at_deadline, &childs_timer);
  report_progress();
  const rlimit no_core{0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGINT, SIGTERM}) {
    std::signal(number, SIG_DFL);
  }
  const int sink = open("/dev/null", O_WRONLY);
  for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(sink, stream);
  std::set_terminate([] {
    if (std::current_exception()) end_child(Reply::Kind::threw, describe_current_exception());
    std::abort();
  });
  try {
    end_child(Reply::Kind::returned, work());
  } catch (...) {
    std::terminate();
  }
}

int status_at_end(pid_t child) {
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return status;
}

}  // namespace

void report_progress() {
  if (childs_reply == nullptr) return;
  const itimerspec once{{}, {seconds_allowed(), 0}};
  childs_reply->deadline =
      std::chrono::steady_clock::now() + std::chrono::seconds(once.it_value.tv_sec);
  timer_settime(childs_timer, 0, &once, nullptr);
}

ChildResult run_in_child(const std::function<std::string()>& work) {
  const int seconds = seconds_allowed();
  void* shared =
      mmap(nullptr, sizeof(Reply), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  std::fflush(nullptr);
  const pid_t child = shared != MAP_FAILED ? fork() : -1;
  if (child < 0) throw no_process(errno);
  if (child == 0) be_child(work, static_cast<Reply*>(shared));
  const int status = status_at_end(child);
  const Reply reply = *static_cast<Reply*>(shared);
  munmap(shared, sizeof(Reply));

  if (reply.kind == Reply::Kind::returned) return {reply.text.data(), ""};
  if (reply.kind == Reply::Kind::threw) {
    return {"", fmt::format("threw an exception: {}", reply.text.data())};
  }
  if (std::chrono::steady_clock::now() >= reply.deadline) {
    return {"", fmt::format("hung: it gave no answer in {} s (INCELL_PLUGIN_TIMEOUT)", seconds),
            true};
  }
  if (WIFSIGNALED(status)) return {"", fmt::format("crashed ({})", strsignal(WTERMSIG(status)))};
  return {"", fmt::format("ended the process with status {}", WEXITSTATUS(status))};
}

std::string output_of_this_program(const char* option, const char* value) {
  seconds_allowed();  // A bad value is this process's to report.
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throw no_process(errno);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  const std::array<const char*, 4> words{"engine", option, value, nullptr};
  pid_t child = 0;
  const int failure = posix_spawn(&child, "/proc/self/exe", &actions, nullptr,
                                  const_cast<char* const*>(words.data()), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  std::string text;
  for (char letter = 0; TEMP_FAILURE_RETRY(read(ends[0], &letter, 1)) == 1;) text += letter;
  close(ends[0]);
  if (failure != 0) throw no_process(failure);
  if (status_at_end(child) != 0) throw no_process(ECANCELED);
  return text;
}

}  // namespace incell::engine
