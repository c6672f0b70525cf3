/* What takes long runs in a thread of its own, one at a time: tuning, measuring, and files to and from a drive. */
#pragma once

#include "host/web/web.h"

bool serve_tune(WebCall *call);
bool serve_measure(WebCall *call);
bool serve_download(WebCall *call);
bool serve_upload(WebCall *call);
bool serve_job(WebCall *call);
bool serve_job_file(WebCall *call);
bool serve_cancel(WebCall *call);

/* Waits for the job to end. Once the Web is closing, it only puts things back. */
void jobs_await(Web *web);
/* Frees the last job, once no request can come. */
void jobs_free(Web *web);
