import contextvars
import queue
import threading
import weakref

lock, again, own = threading.Lock(), threading.RLock(), threading.local()
with lock, again, again:
    own.count = 1
    print(lock.locked(), lock.acquire(blocking=False), lock.acquire(timeout=0.001), own.count)
print(lock.locked(), threading.current_thread().name, threading.active_count())
event = threading.Event()
print(event.wait(0.001), event.set(), event.wait())
waiting = queue.PriorityQueue()
for item in (3, 1, 2):
    waiting.put(item)
print([waiting.get() for _ in range(waiting.qsize())], weakref.WeakValueDictionary(a=event)["a"] is event)
try:
    waiting.get(timeout=0.001)
except queue.Empty:
    print("empty")

user = contextvars.ContextVar("user", default="nobody")
token = user.set("ann")
other = contextvars.copy_context()
other.run(user.set, "bob")
print(user.get(), other[user], other.run(user.get), contextvars.Context().run(user.get), len(other))
user.reset(token)
print(user.get(), token.old_value)
