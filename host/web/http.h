/* The HTTP server on the loopback: who may ask, how much, and the page's files. */
#pragma once

#include "host/web/web.h"

#define URL_VARIABLE "DRIVE402_URL"
#define PAGE_VARIABLE "DRIVE402_PAGE"

typedef struct {
    char text[96];
} WebUrl;

typedef struct {
    Web web;
    struct mg_context *context;
    _Atomic unsigned port;
    char token[SECRET_BYTES];
    WebUrl url;
    const char *page_folder; /* NULL for the page in the program */
    uint64_t paid_until_ns;  /* each request costs time, and so much may be owed; wants the Web's lock */
} Http;

/* `port` is 0 for any. The server must not move afterwards, and runs until the process ends. Block signals first: its
 * threads inherit the mask. */
bool http_open(Http *http, Backend *backend, uint16_t port, Failure *failure);
/* Says so if the program was built without the page. */
void http_warn_of_no_page(void);
